"""Each page as printed, as real text in the book's own font."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pikepdf
from pikepdf import Dictionary, Name

from docenc.document.markup import xml_safe
from docenc.document.model import Book, Bookmark, Page
from docenc.errors import UsageError
from docenc.exports.common import number
from docenc.exports.folios import printed_numbers
from docenc.exports.headings import contents
from docenc.exports.pdf.archival import describe
from docenc.exports.pdf.hidden import FONT, HiddenText
from docenc.exports.pdf.objects import deflated, embed_figure, pdf_bytes
from docenc.exports.pdf.showing import TypeCase, page_text
from docenc.runtime.files import write_file

_SIDES = 3, 14_400  # the shortest and longest side that a page may have, in its own units


def write(book: Book, path: Path) -> None:
    if not book.pages:
        raise UsageError(f"{path}: the book has no pages")
    pdf, case, hidden = pikepdf.new(), TypeCase(book), HiddenText(book.direction)
    fonts = pdf.make_indirect(Dictionary())
    pdf.pages.extend(
        new_page(pdf, page.width, page.height, page.dpi, *drawing(pdf, page, case, hidden, fonts))
        for page in book.pages
    )
    for name, font in case.embed(pdf).items():
        fonts[name] = font
    if hidden.codes:
        fonts[FONT] = hidden.embed(pdf)
    write_file(path, finish(pdf, book, range(len(book.pages))))


def finish(pdf: pikepdf.Pdf, book: Book, sheets: Sequence[int]) -> bytes:
    """The file, with its labels, bookmarks and metadata. `sheets` has the PDF's page for each of the book's."""
    labels = dict(reversed(list(zip(sheets, printed_numbers(book)))))
    _label_pages(pdf, [labels[sheet] for sheet in sorted(labels)])
    bookmarks = book.bookmarks or [Bookmark(text, index) for index, text in contents(book)]
    _add_bookmarks(pdf, [replace(mark, page=sheets[mark.page]) for mark in bookmarks if mark.page < len(sheets)])
    describe(pdf, book)
    return pdf_bytes(pdf)


def new_page(
    pdf: pikepdf.Pdf, width: int, height: int, dpi: float, resources: Dictionary, rows: list[bytes]
) -> pikepdf.Page:
    """A page of so many pixels, at its true size. In the operators of `rows` a unit is a pixel, and y runs up."""
    user_unit = math.ceil(max(width, height) * 72 / dpi / _SIDES[1])
    scale = 72 / dpi / user_unit
    box = [0, 0, *(round(max(side * scale, _SIDES[0]), 5) for side in (width, height))]
    matrix = f"{number(scale, 8)} 0 0 {number(scale, 8)} 0 {number(box[3] - height * scale, 5)} cm".encode()
    content = deflated(pdf, b"\n".join([matrix, *filter(None, rows)]))
    made = Dictionary(Type=Name.Page, MediaBox=box, Resources=resources, Contents=content)
    if user_unit > 1:
        made.UserUnit = user_unit
    return pikepdf.Page(pdf.make_indirect(made))


def drawing(
    pdf: pikepdf.Pdf, page: Page, case: TypeCase, hidden: HiddenText, fonts: pikepdf.Object
) -> tuple[Dictionary, list[bytes]]:
    """The resources and operators that draw a page, in its pixels."""
    resources, rows = Dictionary(Font=fonts), []
    images = [(embed_figure(pdf, figure), figure) for figure in page.figures]
    if images:
        resources.XObject = Dictionary({f"/I{index}": image for index, (image, _) in enumerate(images)})
    for index, (image, figure) in enumerate(images):
        blend = ""
        if index and Name.ImageMask not in image:  # its paper must not hide the figures under it
            resources.ExtGState, blend = Dictionary(D=Dictionary(BM=Name.Darken)), "/D gs "
        bottom = page.height - figure.y - figure.height
        rows.append(f"q {blend}{figure.width} 0 0 {figure.height} {figure.x} {bottom} cm/I{index} Do Q".encode())
        box = figure.x, figure.y, figure.x + figure.width, figure.y + figure.height
        rows.append(hidden.text_object(hidden.figure(figure, box, page.height)))
    rows.append(page_text(page, case))
    return resources, rows


def _add_bookmarks(pdf: pikepdf.Pdf, bookmarks: list[Bookmark]) -> None:
    if not bookmarks:
        return
    with pdf.open_outline() as outline:
        levels = [outline.root]
        for bookmark in bookmarks:
            del levels[bookmark.level + 1 :]
            levels[-1].append(item := pikepdf.OutlineItem(xml_safe(bookmark.title), bookmark.page))
            levels.append(item.children)


def _label_pages(pdf: pikepdf.Pdf, labels: list[str]) -> None:
    """Let viewers go to a page by its printed number."""
    ranges: list[object] = []
    for index, (before, label) in enumerate(zip(["", *labels], labels)):
        if not re.fullmatch("[1-9][0-9]{0,8}", label):
            ranges += [index, Dictionary(P=xml_safe(label))]
        elif before != str(int(label) - 1) or label == "1":
            ranges += [index, Dictionary(S=Name.D, St=int(label))]
    pdf.Root.PageLabels = Dictionary(Nums=ranges)
