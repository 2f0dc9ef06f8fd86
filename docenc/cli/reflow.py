"""`docenc reflow`."""

from pathlib import Path

import click

from docenc.cli.terminal import announce
from docenc.exports import DEFAULT_PAGE, DEFAULT_SIZE, reflow
from docenc.runtime.files import check_distinct, check_writable


@click.command()
@click.argument("book", type=click.Path(path_type=Path))
@click.option("-o", "--output", required=True, type=click.Path(path_type=Path), help="A .pdf, .epub or .html file.")
@click.option(
    "--page",
    default=DEFAULT_PAGE,
    show_default=True,
    help="The PDF's trim size, such as 5.5x8.5in or 148x210mm, or a4, a5, a6, b5, letter, trade.",
)
@click.option(
    "--size", default=DEFAULT_SIZE, show_default=True, help="The PDF's type size; large print is 16pt or more."
)
def command(book: Path, output: Path, page: str, size: str) -> None:
    """Set BOOK anew in its own type, on any page size."""
    from docenc.document.storage import load

    check_distinct(output, book)
    check_writable(output)
    reflow(load(book), output, page=page, size=size)
    announce(output)
