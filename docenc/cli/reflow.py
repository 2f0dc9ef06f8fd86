"""`docenc reflow`."""

from collections import Counter
from pathlib import Path

import click

from docenc.cli.terminal import announce, counted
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
@click.option("--left-out", "listed", is_flag=True, help="List the lines that are left out, with their pages.")
def command(book: Path, output: Path, page: str, size: str, listed: bool) -> None:
    """Set BOOK anew in its own type, on any page size."""
    from docenc.document.storage import load
    from docenc.exports.flow.omissions import LEFT_OUT, omissions

    check_distinct(output, book)
    check_writable(output)
    loaded = load(book)
    reflow(loaded, output, page=page, size=size)
    announce(output)
    left = omissions(loaded)
    piped = not output.is_file() or output.is_symlink()  # standard output may be the book itself
    for omission in left if listed else ():
        click.echo(f"page {omission.page + 1}\t{LEFT_OUT[omission.role]}\t{omission.text}", err=piped)
    kinds = ", ".join(
        f"{LEFT_OUT[role]} {count:,}" for role, count in Counter(line.role for line in left).most_common()
    )
    hint = "" if listed else "; --left-out lists them"
    click.echo(f"Left out {counted(len(left), 'line')}" + f" ({kinds}){hint}" * bool(left) + ".", err=piped)
