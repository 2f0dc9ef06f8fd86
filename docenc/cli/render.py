"""`docenc render`."""

from pathlib import Path

import click

from docenc.cli.terminal import counted, progress_bar


@click.command("render")
@click.argument("book", type=click.Path(path_type=Path))
@click.option("-o", "--output", required=True, type=click.Path(path_type=Path), help="A folder for 0001.png, ...")
@click.option("--dpi", type=click.FloatRange(1, 100_000), help="Resolution. [default: each scan's own]")
def command(book: Path, output: Path, dpi: float | None) -> None:
    """Draw a document's pages as PNG files."""
    from docenc.document.storage import load
    from docenc.rendering.drawing import render

    with progress_bar() as progress:
        paths = render(load(book), output, dpi=dpi, progress=progress)
    click.echo(f"{click.format_filename(output)}: {counted(len(paths), 'page')}")
