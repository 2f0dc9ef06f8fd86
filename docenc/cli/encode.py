"""`docenc encode`."""

from pathlib import Path
from typing import Any

import click

from docenc.cli.terminal import counted, name_pages, progress_bar, warn
from docenc.errors import UsageError
from docenc.runtime.files import check_writable

_PATH = click.Path(path_type=Path)
_METHODS = {
    "leap": "just below the first leap in the maximum intra-cluster distance",
    "cautious": "there was no clear leap, so only shapes within the scan's own noise were merged",
    "given": "as given",
}


@click.command("encode")
@click.argument("inputs", nargs=-1, required=True, type=_PATH, metavar="INPUT...")
@click.option("-o", "--output", required=True, type=_PATH, help="BOOK.xml, .xml.xz or .xml.gz.")
@click.option("--title", help="Recorded in the document.")
@click.option("--lang", "language", metavar="CODE", help="The book's language, as a code or a name.")
@click.option("--pages", metavar="RANGE", help="Only these pages, such as 5-20.")
@click.option("--dpi", type=click.FloatRange(1, 100_000), help="The true resolution, where the files' is wrong.")
@click.option(
    "--direction",
    type=click.Choice(["ltr", "rtl", "ttb"]),
    help="Reading order; ttb is vertical. [default: found from the pages]",
)
@click.option("--threshold", type=click.FloatRange(0, 1), help="Clustering threshold. [default: found from the leap]")
@click.option("--alphabet", type=_PATH, metavar="BOOK", help="Start from another volume's alphabet and labels.")
@click.option("--keep-going", is_flag=True, help="Leave a marked empty page for a bad file.")
@click.option("--split/--no-split", default=True, help="Cut a spread into its two pages. [default: split]")
@click.option("--flatten/--no-flatten", default=True, help="Flatten curled and tilted pages. [default: flatten]")
@click.option("--text-layer/--no-text-layer", default=True, help="Read a PDF's or DjVu's own text. [default: read]")
@click.option("--force", is_flag=True, help="Replace a document that holds labels or corrections.")
@click.option("--stages", type=_PATH, metavar="DIR", help="Leave each stage's result here.")
@click.option("-j", "--jobs", type=click.IntRange(1), help="Processes to use. [default: all cores]")
@click.option("--scheduler", metavar="ADDRESS", help="Read and trace on this Dask cluster.")
def command(
    inputs: tuple[Path, ...],
    output: Path,
    alphabet: Path | None,
    jobs: int | None,
    scheduler: str | None,
    force: bool,
    **options: Any,
) -> None:
    """Turn scanned pages into one document in the book's own font.

    INPUT is a picture, a PDF or DjVu file, a ZIP or tar archive, or a folder of them.
    """
    from docenc.document.facts import facts
    from docenc.document.storage import load, save, spare_work
    from docenc.pipeline import encode
    from docenc.runtime.cluster import open_workers
    from docenc.runtime.compiled import start_without_blas
    from docenc.scans.treatments import pages_to_check

    if output.suffix.lower() not in ("", ".xml", ".xz", ".gz"):
        raise UsageError(f"{output}: end the name in .xml, .xml.xz or .xml.gz; `docenc export` writes other formats")
    check_writable(output)
    if not force:
        spare_work(output)
    start_without_blas()
    other = load(alphabet) if alphabet else None
    with progress_bar() as progress, open_workers(jobs, scheduler) as workers:
        book = encode(inputs, alphabet=other, workers=workers, progress=progress, warn=warn, **options)
        progress("Writing", 0, 1)
        save(book, output, jobs)
    figures = facts(book)
    counts = ", ".join(counted(figures[f"{name}s"], name) for name in ("page", "word", "glyph", "prototype", "figure"))
    click.echo(f"{click.format_filename(output)}: {counts}; {output.stat().st_size:,} bytes")
    click.echo(f"Threshold {book.threshold.value:g}: {_METHODS[book.threshold.method]}.")
    if other:
        click.echo(
            f"{figures['glyphs_read'] / max(figures['glyphs'], 1):.1%} of the glyphs took readings from {alphabet}."
        )
    elif figures["glyphs_read"]:
        click.echo(f"{figures['glyphs_read'] / figures['glyphs']:.1%} of the glyphs took readings from the text layer.")
    name_pages(pages_to_check(book))
