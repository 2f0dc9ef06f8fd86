"""Each page as printed, as real text in the book's own font."""

import math
import re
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
from docenc.exports.pdf.objects import deflated, embed_figure, pdf_bytes
from docenc.exports.pdf.showing import TypeCase, page_text
from docenc.runtime.files import write_file

_SIDES = 3, 14_400  # the shortest and longest side that a page may have, in its own units


def write(book: Book, path: Path) -> None:
    if not book.pages:
        raise UsageError(f"{path}: the book has no pages")
    pdf, case = pikepdf.new(), TypeCase(book)
    fonts = pdf.make_indirect(Dictionary())
    pdf.pages.extend(_page(pdf, page, case, fonts) for page in book.pages)
    for name, font in case.embed(pdf).items():
        fonts[name] = font
    _label_pages(pdf, printed_numbers(book))
    _add_bookmarks(pdf, book.bookmarks or [Bookmark(text, index) for index, text in contents(book)])
    describe(pdf, book)
    write_file(path, pdf_bytes(pdf))


def _page(pdf: pikepdf.Pdf, page: Page, case: TypeCase, fonts: pikepdf.Object) -> pikepdf.Page:
    user_unit = math.ceil(max(page.width, page.height) * 72 / page.dpi / _SIDES[1])
    scale = 72 / page.dpi / user_unit
    width, height = (round(max(side * scale, _SIDES[0]), 5) for side in (page.width, page.height))
    resources = Dictionary(Font=fonts)
    rows = [f"{number(scale, 8)} 0 0 {number(scale, 8)} 0 {number(height - page.height * scale, 5)} cm".encode()]

    images = [(embed_figure(pdf, figure), figure) for figure in page.figures]
    if images:
        resources.XObject = Dictionary({f"/I{index}": image for index, (image, _) in enumerate(images)})
    for index, (image, figure) in enumerate(images):
        blend = ""
        if index and Name.ImageMask not in image:  # its paper must not hide the figures under it
            resources.ExtGState, blend = Dictionary(D=Dictionary(BM=Name.Darken)), "/D gs "
        bottom = page.height - figure.y - figure.height
        rows.append(f"q {blend}{figure.width} 0 0 {figure.height} {figure.x} {bottom} cm/I{index} Do Q".encode())

    rows.append(page_text(page, case))
    made = Dictionary(
        Type=Name.Page, MediaBox=[0, 0, width, height], Resources=resources, Contents=deflated(pdf, b"\n".join(rows))
    )
    if user_unit > 1:
        made.UserUnit = user_unit
    return pikepdf.Page(pdf.make_indirect(made))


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
