"""`docenc label`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

import click

from docenc.cli.terminal import progress_bar, warn
from docenc.errors import UsageError
from docenc.runtime.files import check_document

if TYPE_CHECKING:
    from docenc.labelling.learning import LabelSummary

_FILE = click.Path(path_type=Path)


@click.command()
@click.argument("document", metavar="BOOK", type=_FILE)
@click.option("--transcript", multiple=True, metavar="PAGE=FILE", help="A page's typed text. Give it for each page.")
@click.option("--ocr", type=_FILE, metavar="DIR", help="A folder of ALTO, PAGE or hOCR files.")
@click.option("--table", type=_FILE, metavar="FILE", help="A spreadsheet of labels, as `export` writes it.")
@click.option("--lang", metavar="CODE", help="The book's language, whose words then help beside the given text.")
@click.option("-o", "--output", type=_FILE, help="Write here, and leave BOOK as it is.")
def command(
    document: Path,
    transcript: tuple[str, ...],
    ocr: Path | None,
    table: Path | None,
    lang: str | None,
    output: Path | None,
) -> None:
    """Give BOOK its readings from typed pages, from OCR output, or from a table of labels.

    About three typed pages are enough to read the whole book. PAGE counts from 1 at the first scan. The text may have
    the printed line breaks or none, and may have slips. Labels that a person gave are never overwritten.
    """
    pages = _transcripts(transcript)
    if not (pages or ocr or table):
        raise UsageError("give --transcript=PAGE=FILE, --ocr DIR or --table FILE")
    lang = lang and _language(lang)
    check_document(output or document, document)

    from docenc.document.storage import load, save

    book, report = load(document), []
    if table:
        from docenc.labelling.table import apply_table

        taken = apply_table(book, table)
        for warning in taken.warnings:
            warn(warning)
        report.append(f"{table}: {taken.labelled:,} prototypes labelled, {taken.cleared:,} cleared")
        book.language = lang or book.language
    if ocr:
        from docenc.labelling.ocr import apply_ocr

        with progress_bar() as progress:
            summary = apply_ocr(book, ocr, lang, progress)
        report += [f"{ocr}: the OCR of {len(summary.aligned):,} of {len(book.pages):,} pages", _outcome(summary)]
    if pages:
        from docenc.labelling.transcripts import apply_transcripts

        with progress_bar() as progress:
            summary = apply_transcripts(book, pages, lang, progress)
        report += [f"{pages[page]}: {share:.0%} found on page {page + 1}" for page, share in summary.aligned.items()]
        report.append(_outcome(summary))
    save(book, output or document)
    click.echo("\n".join([*report, f"Wrote {output or document}"]))


def _language(given: str) -> str:
    """A tag as it is, whether or not it has a word list; a name as its code."""
    from docenc.language.lexicon import language_code

    code = given if re.fullmatch(r"[A-Za-z]{2,3}(-[A-Za-z0-9]{1,8})*", given) else language_code(given)
    if code is None:
        raise UsageError(f"--lang {given}: give a language's code, such as fr or la")
    return code


def _transcripts(arguments: tuple[str, ...]) -> dict[int, Path]:
    pages: dict[int, Path] = {}
    for argument in arguments:
        page, _, name = argument.partition("=")
        if not (page.strip().isdecimal() and name):
            raise UsageError(f"--transcript={argument}: write the page and its file, such as --transcript=12=p12.txt")
        if int(page) - 1 in pages:
            raise UsageError(f"--transcript={argument}: page {int(page)} has a transcript already")
        pages[int(page) - 1] = Path(name).expanduser()
    return pages


def _outcome(summary: "LabelSummary") -> str:
    for warning in summary.warnings:
        warn(warning)
    glyphs = max(summary.glyphs, 1)
    return f"Read {summary.read / glyphs:.1%} of {summary.glyphs:,} glyphs, {summary.sure / glyphs:.1%} surely"
