"""`docenc letters`."""

from pathlib import Path

import click

from docenc.cli.terminal import counted, progress_bar


@click.command("letters")
@click.argument("document", metavar="BOOK", type=click.Path(path_type=Path))
@click.option("-o", "--output", type=click.Path(path_type=Path), help="Write here, and leave BOOK as it is.")
def command(document: Path, output: Path | None) -> None:
    """Group BOOK's shapes into letters, without its scans.

    `docenc encode` does this itself, so it is for documents from earlier versions. The look of the book and its
    readings do not change. A person's splits and joins are kept, and shapes that were labelled differently stay apart.
    """
    from docenc.document.groups import labelling_order
    from docenc.document.storage import load, save
    from docenc.letters import find_letters
    from docenc.runtime.files import check_document

    book = load(document)
    target = output or document
    check_document(target, document)
    with progress_bar() as progress:
        find_letters(book, progress)
    save(book, target)
    groups = labelling_order(book, book.counts())
    scraps = sum(book.prototypes[group[0]].scrap for group in groups)
    click.echo(
        f"{click.format_filename(target)}: {counted(len(groups) - scraps, 'letter')} and {counted(scraps, 'scrap')} "
        f"in {counted(sum(map(len, groups)), 'prototype')}"
    )
