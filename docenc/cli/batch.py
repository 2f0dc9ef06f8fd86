"""`docenc batch`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from docenc.cli.terminal import progress_bar, warn
from docenc.exports import FORMATS

if TYPE_CHECKING:
    from docenc.library.job import Outcome

COLUMNS = ("pages", "words", "glyphs", "prototypes", "bytes")


@click.command("batch")
@click.argument("scans", metavar="IN_DIR", type=click.Path(path_type=Path))
@click.option("-o", "--output", metavar="OUT_DIR", required=True, type=click.Path(path_type=Path), help="For results.")
@click.option("--decode", is_flag=True, help="Decipher each book too.")
@click.option("--lang", "language", metavar="CODE", help="The books' language. [default: found for each]")
@click.option("--lexicon", type=click.Path(path_type=Path), help="A word list or any text, for --decode.")
@click.option(
    "--export",
    "exports",
    multiple=True,
    type=click.Choice(list(FORMATS)),
    metavar="FORMAT",
    help="Also write this format of `docenc export`, such as pdf. May be repeated.",
)
@click.option("--dpi", type=click.FloatRange(1, 100_000), help="The true resolution, where the files' is wrong.")
@click.option("--keep-going", is_flag=True, help="Leave a marked empty page for a bad file, and finish its book.")
@click.option("--split/--no-split", default=True, help="Cut a spread into its two pages. [default: split]")
@click.option("--flatten/--no-flatten", default=True, help="Flatten curled and tilted pages. [default: flatten]")
@click.option("-j", "--jobs", type=click.IntRange(1), help="Processes to use. [default: all cores]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
def command(
    scans: Path, output: Path, lexicon: Path | None, jobs: int | None, scheduler: str | None, **options: Any
) -> None:
    """Encode every book under IN_DIR: each folder of pages, PDF, multi-page TIFF and archive.

    Run it again to go on where it stopped. The exit status is 1 if any book failed.
    """
    from docenc.library.job import Order
    from docenc.library.running import run_library

    if lexicon and not options["decode"]:
        raise click.UsageError("--lexicon needs --decode")
    if options["decode"]:  # a slip here would otherwise show only after each book is encoded
        from docenc.language.lexicon import read_lexicon
        from docenc.language.tags import language_codes, no_such_language

        if lexicon:
            read_lexicon(lexicon, options["language"])
        elif options["language"] and None in language_codes(options["language"]):
            raise no_such_language(options["language"])
    order = Order(scans.resolve(), output.resolve(), lexicon=lexicon and lexicon.resolve(), **options)
    with progress_bar() as progress:
        results = run_library(order, jobs, scheduler, progress)
    outcomes = {_printable(str(volume.name)): outcome for volume, outcome in results.items()}
    for name, outcome in outcomes.items():
        for warning in outcome.warnings:
            warn(f"{name}: {_printable(warning)}")
    click.echo(_table(outcomes))
    failed = sum(outcome.error is not None for outcome in outcomes.values())
    click.echo(f"{len(outcomes) - failed} of {len(outcomes)} books done, in {_printable(str(output))}")
    if failed:
        raise SystemExit(1)


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def _table(outcomes: dict[str, "Outcome"]) -> str:
    rows = [["book", *COLUMNS, "seconds", "result"]]
    for name, outcome in outcomes.items():
        figures = [f"{outcome.figures[column]:,}" if outcome.figures else "-" for column in COLUMNS]
        seconds, result = ("-", "done before") if outcome.seconds is None else (f"{outcome.seconds:.1f}", "done")
        error = outcome.error and "FAILED: " + "; ".join(_printable(line.strip()) for line in outcome.error.split("\n"))
        rows.append([name, *figures, seconds, error or result])
    widths = [max(map(len, column)) for column in zip(*rows)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:-1], widths[1:-1]), row[-1]]) for row in rows
    )
