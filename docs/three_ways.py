"""Make the README's picture from a worn printing of the sample: python -m docs.three_ways"""

import tempfile
from pathlib import Path

import pypdfium2
from PIL import Image, ImageDraw, ImageOps

import docenc
from samples.typeset import Style, typeset

DOCS = Path(__file__).resolve().parent
PAGE, DETAIL, MARGIN = (500, 750), 110, 24
WORDS = (0.18, 0.58, 0.4, 0.612)  # the part of a page that is shown enlarged


def panel(page: Image.Image, title: str) -> Image.Image:
    width, height = PAGE
    sheet = Image.new("L", (width, 40 + height + 10 + DETAIL), 235)
    ImageDraw.Draw(sheet).text((0, 8), title, 40, font_size=22)
    sheet.paste(page.resize(PAGE, Image.Resampling.LANCZOS), (0, 40))
    words = page.crop([round(share * side) for share, side in zip(WORDS, page.size * 2)])
    sheet.paste(ImageOps.fit(words, (width, DETAIL), Image.Resampling.BOX), (0, height + 50))
    return sheet


def main() -> None:
    printed = typeset(Style(wear=1.8))
    pages = {"Scan": printed[1].image}
    with tempfile.TemporaryDirectory() as folder:
        for number, page in enumerate(printed):
            page.image.save(Path(folder) / f"{number}.png", dpi=(300, 300))
        book = docenc.encode(folder)
        docenc.decode(book, "en")
        facsimile, reflowed = Path(folder) / "facsimile.pdf", Path(folder) / "reflowed.pdf"
        docenc.export(book, facsimile)
        docenc.reflow(docenc.restore(book), reflowed, "5x7.5in", "15pt")
        for title, path, number in (
            ("Facsimile, in the book's own font", facsimile, 1),
            ("Restored and reflowed", reflowed, 2),
        ):
            pages[title] = pypdfium2.PdfDocument(path.read_bytes())[number].render(scale=8).to_pil()
    panels = [panel(page.convert("L"), title) for title, page in pages.items()]
    picture = Image.new("L", (3 * PAGE[0] + 4 * MARGIN, panels[0].height + MARGIN), 235)
    for index, sheet in enumerate(panels):
        picture.paste(sheet, (MARGIN + index * (PAGE[0] + MARGIN), 0))
    picture.quantize(16).save(DOCS / "three-ways.png", optimize=True)


if __name__ == "__main__":
    main()
