"""`docenc decode`."""

from pathlib import Path

import click

from docenc.cli.terminal import name_pages, progress_bar, warn


@click.command("decode")
@click.argument("document", metavar="BOOK", type=click.Path(path_type=Path))
@click.option(
    "--lang", "language", metavar="CODE", help="The language, such as en, or de,la. Found from the text if not given."
)
@click.option("--lexicon", type=click.Path(path_type=Path), help="A word list, with or without counts, or any text.")
@click.option("--shapes/--no-shapes", default=True, help="Use likeness to ordinary fonts as evidence (the default).")
@click.option("-o", "--output", type=click.Path(path_type=Path), help="Write here, and leave BOOK as it is.")
@click.option("-j", "--jobs", type=click.IntRange(1), help="Cores to use. [default: all]")
def command(
    document: Path, language: str | None, lexicon: Path | None, shapes: bool, output: Path | None, jobs: int | None
) -> None:
    """Decipher BOOK into Unicode, as a cryptogram.

    Each prototype gets a reading and a confidence; the look of the book does not change. Readings that a person or a
    transcript gave are kept, and so are checked lines. A book that has been proofread is only improved.
    """
    from docenc.document.locks import changing
    from docenc.language.lexicon import read_lexicon
    from docenc.language.tags import language_name
    from docenc.reading import decode
    from docenc.reading.foreign import foreign_pages
    from docenc.runtime.compiled import start_without_blas
    from docenc.runtime.files import check_document
    from docenc.runtime.workers import Workers
    from docenc.structure.folios import gaps_in

    start_without_blas()
    words = read_lexicon(lexicon, language, warn) if lexicon else None
    target = output or document
    check_document(target, document)
    with changing(document, target, jobs, warn) as book, progress_bar() as progress:
        named = language or book.language
        summary = decode(book, language, lexicon=words, shapes=shapes, workers=Workers(jobs), progress=progress)
    for warning in summary.warnings:
        warn(f"{document}: {warning}")
    if not summary.glyphs:
        return
    click.echo(
        f"{target}: read {_share(summary.read, summary.glyphs)} of {summary.glyphs:,} glyphs, "
        f"{_share(summary.sure, summary.glyphs)} with a confidence of 0.9 or more"
    )
    if summary.language:
        click.echo(
            f"Language: {', '.join(map(language_name, summary.languages))}{'' if named else ', found automatically'}"
        )
    if 2 * summary.read > summary.glyphs:
        click.echo(f"{summary.known_words:.0%} of the text is in known words")
    if shapes and not summary.used_shapes:
        click.echo("The letters do not look like those of ordinary fonts, so these were not used")
    name_pages(gaps_in(book) | foreign_pages(book))


def _share(part: int, whole: int) -> str:
    """Rounded down, so that 100% means all."""
    return f"{1000 * part // whole / 10:g}%"
