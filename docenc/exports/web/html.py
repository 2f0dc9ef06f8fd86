"""One self-contained web page, with a facsimile view and a reflowed one. It works without its script."""

import base64
import hashlib
import io
import re
from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path

from docenc.document.model import Book
from docenc.exports.common import escape, language_of, number, title_of
from docenc.exports.flow.parts import Illustration
from docenc.exports.illustrations import data_address, web_image
from docenc.exports.web import facsimile
from docenc.exports.web.xhtml import Markup
from docenc.font.opentype import Face, compile_face
from docenc.runtime.files import write_file


def write(book: Book, path: Path) -> None:
    figures = [figure for page in book.pages for figure in page.figures]
    names = {id(figure): f"figure-{index}" for index, figure in enumerate(figures, 1)}

    def image(picture: Illustration, attributes: str) -> str:
        """Both views use one copy of each picture."""
        figure = picture.figure
        width, height = (
            (figure.height, figure.width) if round(picture.angle / 90) % 2 else (figure.width, figure.height)
        )
        box = " ".join(map(number, ((figure.width - width) / 2, (figure.height - height) / 2, width, height)))
        turn = f"rotate({number(-picture.angle)} {figure.width / 2} {figure.height / 2})"
        description = escape(markup.description(picture) or "Ornament")
        return (
            f'<svg viewBox="{box}" role="img" aria-label="{description}" {attributes}>'
            f'<use href="#{names[id(figure)]}" transform="{turn}"/></svg>'
        )

    markup = Markup(book, image, epub=False)
    sections = list(markup.sections())
    style = _asset("text.css") + _asset("page.css") + markup.type.css(list(map(_address, markup.type.faces)))
    style += f".text{{line-height:{number(markup.flow.leading + 0.1)}}}\n"
    for index, face in enumerate(facsimile.faces(book)):
        style += f'@font-face{{font-family:print{index};src:url("{_address(face)}")}}\n'
    style += _asset("vertical.css") * book.vertical
    script = _asset("page.js")
    contents = [(f"page-{mark.page + 1}", mark.title) for mark in book.bookmarks]
    contents = contents or [
        (name, "\N{EM SPACE}" * depth + text) for section in sections for name, text, depth in section.headings
    ]
    labels = list(map(escape, markup.labels))
    fields: dict[str, Iterable[str]] = {
        "title": [escape(title_of(book))],
        "author": [f'<meta name="author" content="{escape(book.author)}">\n'] if book.author else [],
        "language": [language_of(book) or "und"],
        "direction": [book.direction],
        "style": [style],
        "script": [script],
        "script_hash": [base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()],
        "headings": (f'<option value="{name}">{escape(text)}</option>' for name, text in contents),
        "pages": (f'<option value="page-{n}">Page {label}</option>' for n, label in enumerate(labels, 1)),
        "pictures": (
            f'<image id="{names[id(figure)]}" width="{figure.width}" height="{figure.height}"'
            f' preserveAspectRatio="none" href="{data_address(*web_image(figure))}"/>\n'
            for figure in figures
        ),
        "text": ("\n".join(["<section>", *section.rows, "</section>\n"]) for section in sections),
        "sheets": (_sheet(book, index, label, names) for index, label in enumerate(labels)),
    }
    page = io.BytesIO()  # piece by piece: one string with a private-use character would take four bytes a letter
    for place, piece in enumerate(re.split(r"\$(\w+)", _asset("page.html"))):
        page.writelines(text.encode() for text in (fields[piece] if place % 2 else [piece]))
    write_file(path, page.getvalue())


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _address(face: Face) -> str:
    return data_address("font/woff2", compile_face(face, "ttf-woff2"))


def _sheet(book: Book, index: int, label: str, names: dict[int, str]) -> str:
    page = book.pages[index]
    drawing = facsimile.sheet(book, page, [names[id(figure)] for figure in page.figures])
    note = f" is missing: {escape(page.missing)}" if page.missing else ""
    return (
        f'<section id="sheet-{index + 1}" aria-label="Page {label}">'
        f'<div style="aspect-ratio:{page.width}/{page.height}">{drawing}</div>'
        f'<p lang="en" dir="ltr">Page {label}{note}</p></section>\n'
    )
