"""`docenc edition`."""

from pathlib import Path

import click

from docenc.cli.terminal import announce
from docenc.errors import OutputError
from docenc.runtime.files import check_writable, write_file


@click.command()
@click.argument("book", type=click.Path(path_type=Path))
@click.option(
    "-o", "--output", default="edition.toml", show_default=True, type=click.Path(path_type=Path), help="A new file."
)
def command(book: Path, output: Path) -> None:
    """Draft an edition file for BOOK: its title, imprint, cover and pages, for `docenc reflow --edition`."""
    from docenc.document.checked import as_checked
    from docenc.document.storage import load
    from docenc.exports.capitals import with_even_capitals
    from docenc.exports.publishing.draft import draft

    if output.is_file() and output.stat().st_size:
        raise OutputError(f"{output}: exists, and may hold your work; delete it or name another file")
    check_writable(output)
    write_file(output, draft(with_even_capitals(as_checked(load(book)))).encode())
    announce(output)
