"""`docenc restore`."""

from pathlib import Path

import click

from docenc.cli.terminal import announce, counted, progress_bar
from docenc.errors import UsageError
from docenc.runtime.files import check_distinct, check_document, check_writable

_FILE = click.Path(path_type=Path)


@click.command("restore")
@click.argument("document", metavar="BOOK", type=_FILE)
@click.option("-o", "--output", type=_FILE, required=True, help="The restored document. It cannot be BOOK.")
@click.option("--sheet", type=_FILE, metavar="FILE.png", help="Draw the least sure replacements here.")
@click.option("--force", is_flag=True, help="Replace a document that holds labels or corrections.")
def command(document: Path, output: Path, sheet: Path | None, force: bool) -> None:
    """Write a copy of BOOK in clean type: one outline for each letter in each face and size, and no specks.

    A glyph is replaced only where its shape, and its sure reading if it has one, agree on the letter. The rest stay as
    printed. The copy is no longer a facsimile, so keep BOOK. Decode or label it first: more can then be restored.
    """
    check_distinct(output, document)
    check_document(output, document)
    if sheet:
        if sheet.suffix.lower() != ".png" or sheet == output:
            raise UsageError(f"--sheet {sheet}: give a name of its own that ends in .png")
        check_writable(sheet)

    from docenc.document.storage import load, save, spare_work
    from docenc.restoring.restoration import restoration

    book = load(document)
    try:
        with progress_bar() as progress:
            done = restoration(book, sheet, progress)
    except UsageError as error:
        raise UsageError(f"{document}: {error}") from error
    if not force:
        spare_work(output, done.book)
    save(done.book, output)
    click.echo(
        f"Replaced {done.replaced / max(done.letters, 1):.1%} of {counted(done.letters, 'letter')} and removed "
        f"{counted(done.specks, 'speck')}; {len(done.book.prototypes):,} of {len(book.prototypes):,} outlines are left"
    )
    for path in filter(None, (output, sheet)):
        announce(path)
