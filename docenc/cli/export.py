"""`docenc export`."""

from pathlib import Path

import click

from docenc.cli.terminal import announce, warn
from docenc.exports import FORMATS, choose_format, export
from docenc.runtime.files import check_distinct, check_writable

_SUFFIXES = max(len(" ".join(entry.suffixes)) for entry in FORMATS.values())
_TABLE = "\b\nFormats:\n" + "\n".join(
    f"  {name:<13}{' '.join(entry.suffixes) or 'a folder':<{_SUFFIXES}}  {entry.summary}"
    for name, entry in FORMATS.items()
)


@click.command(epilog=_TABLE)
@click.argument("book", type=click.Path(path_type=Path))
@click.option("-o", "--output", required=True, type=click.Path(path_type=Path), help="The file or folder to write.")
@click.option("--format", type=click.Choice(list(FORMATS)), metavar="FORMAT", help="By default, the output's suffix.")
@click.option(
    "--scans",
    multiple=True,
    type=click.Path(path_type=Path),
    help="What was encoded. The PDF then shows the scans themselves, with hidden text. May be repeated.",
)
@click.option("--plain", is_flag=True, help="TEI as ordinary text, with g only for signs that have no character.")
@click.option("--edition", type=click.Path(path_type=Path), help="An edition file, for the title and TEI's header.")
def command(
    book: Path, output: Path, format: str | None, scans: tuple[Path, ...], plain: bool, edition: Path | None
) -> None:
    """Write BOOK in another format."""
    from docenc.document.storage import load

    format = choose_format(output, format)
    check_distinct(output, book)
    if not FORMATS[format].folder:
        check_writable(output)
    for remark in export(document := load(book), output, format, scans=scans, plain=plain, edition=edition):
        warn(remark)
    if format == "txt" and document.prototypes and not any(map(document.reading, document.glyphs())):
        warn(f"{book} has no readings, so the text is private-use characters; run `docenc decode` or `docenc label`")
    announce(output)
