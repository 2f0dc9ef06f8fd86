"""`docenc encode`."""

from pathlib import Path
from typing import Any

import click

from docenc.cli.terminal import progress_bar, warn


@click.command("encode")
@click.argument("inputs", nargs=-1, required=True, type=click.Path(path_type=Path), metavar="INPUT...")
@click.option("-o", "--output", required=True, type=click.Path(path_type=Path), help="BOOK.xml, .xml.xz or .xml.gz.")
@click.option("--title", help="Recorded in the document.")
@click.option("--lang", "language", metavar="CODE", help="The book's language, recorded in the document.")
@click.option("--pages", metavar="RANGE", help="Only these pages, such as 5-20.")
@click.option("--dpi", type=click.FloatRange(1, 100_000), help="The true resolution, where the files' is wrong.")
@click.option("--direction", type=click.Choice(["ltr", "rtl"]), help="Reading order. [default: found from the pages]")
@click.option("--threshold", type=click.FloatRange(0, 1), help="Clustering threshold. [default: found from the leap]")
@click.option("--keep-going", is_flag=True, help="Leave a marked empty page for a bad file.")
@click.option("-j", "--jobs", type=click.IntRange(1), help="Processes to use. [default: all cores]")
def command(inputs: tuple[Path, ...], output: Path, jobs: int | None, **options: Any) -> None:
    """Turn scanned pages into one document in the book's own font.

    INPUT is a picture, a PDF, a ZIP or CBZ archive, or a folder of them.
    """
    from docenc.document.storage import save
    from docenc.files import check_writable
    from docenc.pipeline import encode
    from docenc.workers import Workers

    check_writable(output)
    with progress_bar() as progress, Workers(jobs) as workers:
        book = encode(inputs, workers=workers, progress=progress, warn=warn, **options)
    save(book, output)
