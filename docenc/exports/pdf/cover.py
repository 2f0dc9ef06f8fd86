"""The cover: for print a PDF of the back, spine and front, and for an e-book a picture of the front."""

import io
from pathlib import Path

import numpy as np
import pikepdf
from barcode.ean import EuropeanArticleNumber13
from PIL import Image, ImageChops, ImageColor, ImageOps
from stdnum import isbn

from docenc.document.model import Book
from docenc.document.pictures import file_bytes, open_figure
from docenc.exports.common import language_of
from docenc.exports.pdf.archival import describe
from docenc.exports.pdf.engine import MAIN, design, engine, flag, points, quote, settings
from docenc.exports.pdf.lettering import Lettering
from docenc.exports.pdf.objects import pdf_bytes
from docenc.exports.pdf.trim import LEAST_DPI, Trim, paper_thickness
from docenc.exports.publishing import matter
from docenc.exports.publishing.booktype import BookType
from docenc.exports.publishing.edition import Edition
from docenc.exports.publishing.report import Finding, Report
from docenc.exports.sorts import em_pixels
from docenc.runtime.files import write_file

BLEED = 9.0
"""Points of the cover that are trimmed off, all round."""

_SPINE_TEXT = 80  # pages, under which printers allow no text on the spine
_SCREEN = 1600, 2560  # pixels, as e-book shops ask
_SCREEN_DPI = 256
_PAPER = "#f7f1e1"
_INK = "#1c1a17"
_LIGHT_GROUND = 150  # the grey level above which text on the cover is dark
_PICTURE_BOX = 0.62, 0.3  # of the front's width and height
_QUALITY = 92
_READ_UPWARDS = ("fr", "de", "it", "es", "pt", "ru")  # languages whose spines run from the foot to the head


def write(book: Book, path: Path, edition: Edition, type: BookType, paper: Trim, report: Report) -> None:
    """The cover for a book of `report.pages`. The report gets the spine's width, and any picture that is too coarse."""
    pages = report.pages or 0
    report.spine = pages * paper_thickness(edition.print.paper)
    cover = _Cover(book, edition, type, paper.width, paper.height, report.spine)
    face = cover.front(paper.width + BLEED, paper.height + 2 * BLEED)
    on_spine = cover.spine() if pages >= _SPINE_TEXT else "none"
    call = f"#wrap({face}, {flag(edition.cover.front)}, {on_spine}, {cover.back()})"
    with engine(cover.files(call), path) as typst, pikepdf.open(io.BytesIO(typst.pdf())) as pdf:
        sheet = pdf.pages[0]
        _, _, width, height = map(float, sheet.mediabox)
        sheet.BleedBox, sheet.TrimBox = list(sheet.mediabox), [BLEED, BLEED, width - BLEED, height - BLEED]
        describe(pdf, book)
        write_file(path, pdf_bytes(pdf))
    if cover.dpi < LEAST_DPI:
        report.findings.append(Finding("coarse pictures", "", f"the cover's has {cover.dpi:.0f} dpi, not {LEAST_DPI}"))


def front_picture(book: Book, edition: Edition, type: BookType, output: Path) -> bytes:
    """A JPEG file."""
    if edition.cover.front:
        picture = _opened(edition, edition.cover.front)
        picture.thumbnail((2 * _SCREEN[0], 2 * _SCREEN[1]))
    else:
        width, height = (72 * side / _SCREEN_DPI for side in _SCREEN)
        cover = _Cover(book, edition, type, width, height, 0)
        with engine(cover.files(f"#alone({cover.front(width, height)})"), output) as typst:
            picture = Image.open(io.BytesIO(typst.png(_SCREEN_DPI))).convert("RGB")
    return file_bytes(picture, "JPEG", quality=_QUALITY)


def _opened(edition: Edition, name: str) -> Image.Image:
    """A picture file as RGB on white."""
    data = edition.file(name)
    try:
        picture = ImageOps.exif_transpose(Image.open(io.BytesIO(data))).convert("RGBA")
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError) as error:
        raise edition.fault(f"{name} is not a picture that can be read; save it as JPEG or PNG") from error
    return Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture).convert("RGB")


def _device(picture: Image.Image, gap: int) -> Image.Image:
    """The heaviest patch of ink in what a title page has besides its letters. Patches lie this many pixels apart."""
    import cv2

    ink = (np.asarray(picture.convert("L")) < 128).view(np.uint8)
    _, patches = cv2.connectedComponents(cv2.dilate(ink, np.ones((gap, gap), np.uint8)))
    heaviest = np.bincount(patches.ravel(), ink.ravel()).argmax()
    left, top, width, height = cv2.boundingRect(ink * (patches == heaviest))
    return picture.crop((left, top, left + width, top + height)) if width else picture


class _Cover:
    """The parts of a cover, as expressions for `cover.typ`."""

    def __init__(self, book: Book, edition: Edition, type: BookType, width: float, height: float, spine: float) -> None:
        self.book, self.edition, self.lettering = book, edition, Lettering(type, edition)
        self._lengths = {"width": width, "height": height, "spine": spine, "bleed": BLEED}
        self._pictures: dict[str, bytes] = {}
        self.dpi = float("inf")

    def files(self, call: str) -> dict[str, bytes]:
        colour = self.edition.cover.colour
        light = ImageColor.getcolor(colour, "L") > _LIGHT_GROUND  # type: ignore[operator]
        colours = {"colour": colour, "paper": _PAPER, "ink": _INK, "light": _INK if light else _PAPER}
        upwards = (language_of(self.book) or "").partition("-")[0] in _READ_UPWARDS
        values = {name: points(length) for name, length in self._lengths.items()}
        values |= {name: f"rgb({quote(value)})" for name, value in colours.items()}
        values |= {"dir": self.book.direction, "spine-turn": "-90deg" if upwards else "90deg"}
        source = settings(values | self.lettering.settings()) + design("lettering.typ") + design("cover.typ") + call
        return {MAIN: source.encode()} | self.lettering.files() | self._pictures

    def front(self, width: float, height: float) -> str:
        """A finished front is cropped to fill this width and height."""
        edition, letter = self.edition, self.lettering
        if edition.cover.front:
            picture = _opened(edition, edition.cover.front)
            self.dpi = 72 * min(picture.width / width, picture.height / height)
            self._pictures["front.jpg"] = file_bytes(picture, "JPEG", quality=_QUALITY)
            return 'image("front.jpg", width: 100%, height: 100%, fit: "cover")'
        texts = {"subtitle": edition.subtitle, "author": edition.author, "publisher": edition.publisher}
        arguments = {name: letter.markup(text) for name, text in texts.items() if text}
        title = edition.title or "Untitled"
        arguments |= {"title": letter.capitals(title), "longest": letter.longest(title)}
        if edition.cover.picture:
            picture = self._picture()
            scale = min(_PICTURE_BOX[0] * width / picture.width, _PICTURE_BOX[1] * height / picture.height)
            scale = min(scale, 72 / LEAST_DPI)
            on_paper = ImageChops.multiply(picture, Image.new("RGB", picture.size, _PAPER))
            self._pictures["picture.png"] = file_bytes(on_paper)
            arguments["picture"] = f'image("picture.png", width: {points(scale * picture.width)})'
        return f"front({', '.join(f'{name}: {value}' for name, value in arguments.items())})"

    def _picture(self) -> Image.Image:
        name = self.edition.cover.picture
        if not name.isdecimal():
            return _opened(self.edition, name)
        page = self.book.pages[self.edition.page_indexes(name, self.book, "cover.picture")[0]]
        figures = [figure for figure in page.figures if figure.role not in ("noise", "rule", "frame")]
        if not figures:
            raise self.edition.fault(f"cover.picture is page {name}, which has no picture")
        figure = max(figures, key=lambda figure: figure.width * figure.height)
        picture = open_figure(figure).convert("RGB")
        if figure.role == "as-printed":
            picture = _device(picture, round(em_pixels(self.book)))
        return picture.rotate(page.angle, Image.Resampling.BICUBIC, expand=True, fillcolor="white")

    def spine(self) -> str:
        edition, letter = self.edition, self.lettering
        author = [f"#text(size: 0.8em, {letter.markup(edition.author)})#h(2em)"] * bool(edition.author)
        return f"[{''.join(author)}#{letter.capitals(' '.join(edition.title.split()))}]"

    def back(self) -> str:
        paragraphs = "".join(
            self.lettering.markup(text, True) + "," for _, text in matter.prose(self.edition.description)
        )
        code = "none"
        if self.edition.isbn:
            digits = isbn.compact(self.edition.isbn, convert=True)
            modules = EuropeanArticleNumber13(digits).build()[0]
            code = f"barcode({quote(modules)}, {quote(digits)}, {quote(f'ISBN {isbn.format(digits)}')})"
        return f"back(({paragraphs}), {code})"
