"""`docenc report`: the alphabet and its statistics as one HTML file."""

from pathlib import Path

import click

from docenc.cli.terminal import announce
from docenc.runtime.files import check_distinct, check_writable


@click.command()
@click.argument("book", type=click.Path(path_type=Path))
@click.option("-o", "--output", required=True, type=click.Path(path_type=Path), help="The HTML file to write.")
def command(book: Path, output: Path) -> None:
    """Write the alphabet of BOOK as a type specimen, with plots of its threshold, clusters, moments and bytes."""
    from docenc.document.scans import spare_scans
    from docenc.document.storage import load
    from docenc.review.report import write_report
    from docenc.review.views import name_of

    check_distinct(output, book)
    check_writable(output)
    document = load(book)
    spare_scans(document.sources, [output])
    write_report(document, output, name_of(book))
    announce(output)
