"""`docenc verify`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from docenc.cli.terminal import counted, progress_bar, warn
from docenc.errors import DocencError
from docenc.runtime.files import check_distinct, check_writable, write_file

if TYPE_CHECKING:
    from docenc.verification.comparing import Difference


@click.command("verify")
@click.argument("book", type=click.Path(path_type=Path))
@click.argument("inputs", nargs=-1, required=True, type=click.Path(path_type=Path), metavar="INPUT...")
@click.option("--worst", default=10, type=click.IntRange(0, 1000), show_default=True, help="Glyphs to show.")
@click.option("-o", "--output", type=click.Path(path_type=Path), help="A PNG of those glyphs in their words.")
def command(book: Path, inputs: tuple[Path, ...], worst: int, output: Path | None) -> None:
    """Compare a document with its scans, and show the glyphs that differ most.

    Exits with 1 if a glyph or a page is unlike its scan, or if one letter is drawn as another. Decode or label the
    document first: its readings are evidence too.
    """
    from docenc.document.scans import spare_scans
    from docenc.document.storage import load
    from docenc.verification.comparing import verify
    from docenc.verification.sheets import draw_sheet

    document = load(book)
    if output:
        check_distinct(output, book)
        spare_scans(document.sources, [output])
        check_writable(output)
    with progress_bar() as progress:
        result = verify(document, inputs, worst=worst, progress=progress, warn=warn)
    lost, added = (pixels / max(result.ink, 1) for pixels in (result.lost, result.added))
    click.echo(f"Pages {result.pages:,}, glyphs {result.glyphs:,}, ink lost {lost:.3%}, ink added {added:.3%}")
    click.echo(f"Drawn as another letter: {len(result.swaps):,}; in doubt: {len(result.suspects):,}")
    if result.worst:
        click.echo("The glyphs to look at, the worst first:\n  page      x      y  distance")
    for each in result.worst:
        x, y = _middle(each)
        said = [_verdict(each), each.word and f"in {each.word!r}", each.letter and f"the scan may have {each.letter!r}"]
        click.echo(f"{each.page + 1:6} {x:6} {y:6} {each.score:9.2f}  {', '.join(filter(None, said))}".rstrip())
    if output:
        write_file(output, draw_sheet([(_caption(each), each.tile) for each in result.worst if each.tile]))
    if not result.agrees:
        pages = ", ".join(str(page + 1) for page in result.unlike_pages[:20])
        faults = [
            f"{counted(len(result.swaps), 'letter')} may be drawn as another" * bool(result.swaps),
            f"a stroke is lost or added in {counted(result.unlike_glyphs, 'glyph')}" * bool(result.unlike_glyphs),
            f"these pages differ as a whole: {pages}" * bool(pages),
        ]
        raise DocencError(f"{book}: is unlike the scans: {'; '.join(filter(None, faults))}")


def _middle(difference: "Difference") -> tuple[int, int]:
    left, top, right, bottom = difference.box
    return (left + right) // 2, (top + bottom) // 2


def _verdict(difference: "Difference") -> str:
    return "swapped" if difference.swapped else "in doubt" * difference.suspect


def _caption(difference: "Difference") -> str:
    x, y = _middle(difference)
    return f"page {difference.page + 1}, {x},{y}: {difference.score:.2f} {_verdict(difference)}"
