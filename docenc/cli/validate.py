"""`docenc validate`."""

from pathlib import Path

import click

from docenc.errors import DocumentError


@click.command("validate")
@click.argument("book", type=click.Path(path_type=Path))
def command(book: Path) -> None:
    """Check a document against the schema, check its cross-references, and open every figure."""
    from docenc.document.pictures import open_figure
    from docenc.document.storage import load

    for number, page in enumerate(load(book).pages, 1):
        for figure in page.figures:
            try:
                open_figure(figure).load()
            except (DocumentError, OSError) as error:
                raise DocumentError(f"{book}: page {number}: {error}") from error
    click.echo(f"{click.format_filename(book)}: valid")
