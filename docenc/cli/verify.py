"""`docenc verify`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from docenc.cli.terminal import counted, progress_bar, warn
from docenc.errors import DocencError
from docenc.runtime.files import check_distinct, check_writable, write_file

if TYPE_CHECKING:
    from docenc.verification.comparing import Difference

_TILE, _COLUMNS = 110, 5


@click.command("verify")
@click.argument("book", type=click.Path(path_type=Path))
@click.argument("inputs", nargs=-1, required=True, type=click.Path(path_type=Path), metavar="INPUT...")
@click.option("--worst", default=10, type=click.IntRange(0, 1000), show_default=True, help="Glyphs to show.")
@click.option("-o", "--output", type=click.Path(path_type=Path), help="A PNG of those glyphs, each after its scan.")
def command(book: Path, inputs: tuple[Path, ...], worst: int, output: Path | None) -> None:
    """Compare a document with its scans, and show the glyphs that differ most.

    Exits with 1 if a glyph or a page is unlike its scan, or if one letter is drawn as another.
    """
    from docenc.document.scans import spare_scans
    from docenc.document.storage import load
    from docenc.verification.comparing import UNLIKE, verify

    document = load(book)
    if output:
        check_distinct(output, book)
        spare_scans(document.sources, [output])
        check_writable(output)
    with progress_bar() as progress:
        result = verify(document, inputs, worst=worst, progress=progress, warn=warn)
    lost, added = (pixels / max(result.ink, 1) for pixels in (result.lost, result.added))
    click.echo(f"Pages {result.pages:,}, glyphs {result.glyphs:,}, ink lost {lost:.3%}, ink added {added:.3%}")
    click.echo(f"Drawn as another letter: {len(result.swaps):,}")
    if result.worst:
        click.echo(f"The glyphs that differ most (above {UNLIKE} a stroke differs):\n  page      x      y  distance")
    for difference in result.worst:
        x, y = _middle(difference)
        click.echo(f"{difference.page + 1:6} {x:6} {y:6} {difference.score:9.2f}{'  swapped' * difference.swapped}")
    if output:
        write_file(output, _sheet(result.worst))
    if not result.agrees:
        pages = f", and in whole pages: {', '.join(str(page + 1) for page in result.unlike_pages[:20])}"
        glyphs = counted(result.unlike_glyphs, "glyph")
        swaps = f"; {counted(len(result.swaps), 'letter')} may be drawn as another" * bool(result.swaps)
        raise DocencError(f"{book}: is unlike the scans in {glyphs}{pages * bool(result.unlike_pages)}{swaps}")


def _middle(difference: "Difference") -> tuple[int, int]:
    left, top, right, bottom = difference.box
    return (left + right) // 2, (top + bottom) // 2


def _sheet(differences: list["Difference"]) -> bytes:
    from PIL import Image, ImageDraw, ImageOps

    from docenc.document.pictures import file_bytes

    width, height = 2 * _TILE + 20, _TILE + 30
    sheet = Image.new("L", (_COLUMNS * width, max(1, -(-len(differences) // _COLUMNS)) * height), 255)
    for index, difference in enumerate(differences):
        left, top = index % _COLUMNS * width + 10, index // _COLUMNS * height
        for side, ink in enumerate((difference.ink.ink > 0, difference.drawn)):
            tile = ImageOps.contain(Image.fromarray(~ink).convert("L"), (_TILE, _TILE), Image.Resampling.NEAREST)
            sheet.paste(tile, (left + side * _TILE, top))
        caption = "page {}, {},{}: {:.2f}".format(difference.page + 1, *_middle(difference), difference.score)
        ImageDraw.Draw(sheet).text((left, top + _TILE), caption + ", swapped" * difference.swapped, 80, font_size=14)
    return file_bytes(sheet)
