"""`docenc export`."""

from pathlib import Path

import click

from docenc.errors import UsageError
from docenc.exports import FORMATS, choose_format, export
from docenc.files import check_writable

_TABLE = "\b\nFormats:\n" + "\n".join(
    f"  {name:<13}{' '.join(entry.suffixes) or ('folder' if entry.folder else ''):<11}{entry.summary}"
    for name, entry in FORMATS.items()
)


@click.command(epilog=_TABLE)
@click.argument("book", type=click.Path(path_type=Path))
@click.option("-o", "--output", required=True, type=click.Path(path_type=Path), help="The file or folder to write.")
@click.option("--format", type=click.Choice(list(FORMATS)), metavar="FORMAT", help="By default, the output's suffix.")
def command(book: Path, output: Path, format: str | None) -> None:
    """Write BOOK in another format."""
    from docenc.document.storage import load

    format = choose_format(output, format)
    if output.resolve() == book.resolve():
        raise UsageError(f"{output}: is the book itself; name another file")
    if not FORMATS[format].folder:
        check_writable(output)
    export(load(book), output, format)
