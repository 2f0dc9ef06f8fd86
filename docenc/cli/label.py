"""`docenc label`."""

from collections.abc import Iterator
from pathlib import Path
from textwrap import shorten
from typing import TYPE_CHECKING

import click

from docenc.cli.terminal import counted, name_pages, progress_bar, warn
from docenc.errors import UsageError
from docenc.runtime.files import check_distinct, check_document, check_writable

if TYPE_CHECKING:
    from docenc.labelling import Labelling

_FILE = click.Path(path_type=Path)
_SHOWN = 5  # differences; the rest go to --differences


@click.command()
@click.argument("document", metavar="BOOK", type=_FILE)
@click.option(
    "--transcript", multiple=True, metavar="[PAGE=]FILE", help="The whole book's text, or with PAGE that of one page."
)
@click.option("--ocr", type=_FILE, metavar="DIR", help="A folder of ALTO, PAGE or hOCR files.")
@click.option("--table", type=_FILE, metavar="FILE", help="A spreadsheet of labels, as `export` writes it.")
@click.option("--lines", type=_FILE, metavar="FILE", help="A table of checked lines, with the columns id and text.")
@click.option("--lang", metavar="CODE", help="The book's language, whose words then help beside the given text.")
@click.option("--differences", type=_FILE, metavar="FILE.tsv", help="List here where book and typed text disagree.")
@click.option("-j", "--jobs", type=click.IntRange(1), help="Cores to use. [default: all]")
@click.option("-o", "--output", type=_FILE, help="Write here, and leave BOOK as it is.")
def command(
    document: Path,
    transcript: tuple[str, ...],
    ocr: Path | None,
    table: Path | None,
    lines: Path | None,
    lang: str | None,
    differences: Path | None,
    jobs: int | None,
    output: Path | None,
) -> None:
    """Give BOOK its readings from typed text, from OCR output, or from a table of labels or lines.

    About three typed pages are enough to read the whole book. PAGE counts from 1 at the first scan. A text with no PAGE
    finds its own place: it may have more than the book, or less. Any text may have the printed line breaks or none, and
    may have slips. Labels that a person gave are never overwritten.

    To proofread, correct the table that `export --format lines` writes, and give it to --lines. Those lines then read
    exactly so, and teach the reader to mend the others.
    """
    pages, whole = _transcripts(transcript)
    if not (transcript or ocr or table or lines):
        raise UsageError("give --transcript=FILE, --transcript=PAGE=FILE, --ocr DIR, --table FILE or --lines FILE")
    check_document(output or document, document)
    if differences:
        if not transcript or differences.suffix.lower() != ".tsv":
            raise UsageError(f"--differences {differences}: needs --transcript, and a name that ends in .tsv")
        for path in filter(None, (table, lines, whole, *pages.values())):
            check_distinct(differences, path)
        check_writable(differences)

    from docenc.document.locks import changing
    from docenc.labelling import label
    from docenc.labelling.differences import write_differences
    from docenc.runtime.compiled import start_without_blas
    from docenc.runtime.workers import Workers
    from docenc.structure.folios import gaps_in

    start_without_blas()
    with changing(document, output or document, jobs, warn) as book, progress_bar() as progress:
        given = {"text": whole, "ocr": ocr, "table": table, "lines": lines}
        done = label(book, pages, **given, language=lang, workers=Workers(jobs), progress=progress)
    for warning in done.warnings:
        warn(warning)
    if differences:
        write_differences(done.differences, differences)
    if table:
        click.echo(f"{table}: {done.labelled:,} prototypes labelled, {done.cleared:,} cleared")
    if ocr:
        click.echo(f"{ocr}: the OCR of {done.ocr_pages:,} of {len(book.pages):,} pages")
    for page, path in sorted(pages.items()):
        click.echo(f"{path}: {done.aligned.get(page, 0):.0%} found on page {page + 1}")
    if whole:
        lacking = [str(n + 1) for n, page in enumerate(book.pages) if n not in done.aligned and page.lines()]
        note = f"; read without it: {shorten(', '.join(lacking), 80, placeholder=' ...')}" if lacking else ""
        click.echo(f"{whole}: found on {len(done.aligned):,} of {counted(len(book.pages), 'page')}{note}")
    if lines:
        click.echo(f"{lines}: {counted(done.checked, 'line')} checked; {counted(done.revised, 'other')} read anew")
    for line in _outcome(done, differences):
        click.echo(line)
    name_pages(gaps_in(book))
    click.echo(f"Wrote {output or document}")


def _transcripts(arguments: tuple[str, ...]) -> tuple[dict[int, Path], Path | None]:
    """The pages' files, and the whole book's."""
    pages, whole = dict[int, Path](), None
    for argument in arguments:
        page, equals, name = argument.partition("=")
        if not argument or (equals and page.strip().isdecimal() and not name):
            raise UsageError(f"--transcript={argument}: write the page and its file, such as --transcript=12=p12.txt")
        if equals and page.strip().isdecimal():
            if int(page) - 1 in pages:
                raise UsageError(f"--transcript={argument}: page {int(page)} has a transcript already")
            pages[int(page) - 1] = Path(name).expanduser()
        elif whole:
            raise UsageError(f"--transcript={argument}: give one text of the whole book, or PAGE=FILE for each page")
        else:
            whole = Path(argument).expanduser()
    return pages, whole


def _outcome(done: "Labelling", listed: Path | None) -> Iterator[str]:
    if done.differences:
        where = f"see {listed}" if listed else "--differences FILE.tsv lists them"
        yield f"Book and text disagree in {counted(len(done.differences), 'place')}; {where}. The longest:"
    for place in sorted(done.differences, key=lambda d: -len(d.printed + d.typed))[:_SHOWN]:
        printed, typed = (_excerpt(side) for side in (place.printed, place.typed))
        at = f"near page {place.page + 1}" if place.line is None else f"page {place.page + 1}, line {place.line + 1}"
        yield f"  {at}: the book has {printed}, the text {typed}"
    if done.glyphs:
        yield f"Read {done.read / done.glyphs:.1%} of {done.glyphs:,} glyphs, {done.sure / done.glyphs:.1%} surely"
    if done.errors_left is not None:
        yield f"About {counted(round(done.errors_left), 'error')} left, by estimate"


def _excerpt(words: str) -> str:
    rest = f" ... ({counted(len(words.split()), 'word')})"
    return f'"{words[:30]}"{rest * (len(words) > 30)}' if words else "nothing"
