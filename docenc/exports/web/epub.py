"""A reflowable EPUB 3, with the font, the figures, a table of contents and the printed page numbers."""

import hashlib
import re
import uuid
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING

from lxml import etree

from docenc.document.model import Book
from docenc.exports.common import NO_DATE, add, escape, language_of, number, serialise, title_of, zipped
from docenc.exports.flow.parts import Illustration
from docenc.exports.illustrations import web_image
from docenc.exports.web.accessibility import accessibility
from docenc.exports.web.xhtml import Markup, Section
from docenc.font.opentype import compile_face
from docenc.runtime.files import write_file

if TYPE_CHECKING:
    from docenc.exports.web.frontmatter import FrontMatter

_OPF = "http://www.idpf.org/2007/opf"
_DC = "http://purl.org/dc/elements/1.1/"
_TYPES = {
    "xhtml": "application/xhtml+xml",
    "css": "text/css",
    "ttf": "font/ttf",
    "png": "image/png",
    "jpeg": "image/jpeg",
}
_CONTAINER = b"""<?xml version="1.0" encoding="UTF-8"?>
<container version="1.0" xmlns="urn:oasis:names:tc:opendocument:xmlns:container">
<rootfiles><rootfile full-path="book/package.opf" media-type="application/oebps-package+xml"/></rootfiles>
</container>
"""


def write(book: Book, path: Path, front: "FrontMatter | None" = None) -> None:
    items: dict[str, bytes] = {}

    def image(picture: Illustration, attributes: str) -> str:
        media_type, data = web_image(picture.figure, picture.angle, transparent=False)
        name = f"figure-{len(items) + 1}.{media_type.removeprefix('image/')}"
        items[name] = data
        description = markup.description(picture)
        decorative = ' role="presentation"' * (not description)
        return f'<img src="{name}" alt="{escape(description)}"{decorative} {attributes}/>'

    markup = Markup(book, image, epub=True)
    sections = {f"text-{index}.xhtml": section for index, section in enumerate(markup.sections(), 1)}
    targets = {page: f"{name}#page-{page + 1}" for name, section in sections.items() for page in section.pages}
    for name, section in sections.items():
        text = re.sub(
            r'<a href="#page-(\d+)"', lambda link: f'<a href="{targets[int(link[1]) - 1]}"', "\n".join(section.rows)
        )
        items[name] = _document(book, f'<div class="text">\n{text}\n</div>')
    items["contents.xhtml"] = _document(book, _navigation(book, sections, targets, markup.labels, front))
    fonts = {f"type-{index}.ttf": compile_face(face, "ttf") for index, face in enumerate(markup.type.faces, 1)}
    style = files(__package__).joinpath("text.css").read_text(encoding="utf-8")
    style += files(__package__).joinpath("vertical.css").read_text(encoding="utf-8") * book.vertical
    style += "html { -epub-writing-mode: vertical-rl; writing-mode: vertical-rl; }\n" * book.vertical
    style += f".text {{ line-height: {number(markup.flow.leading)}; }}\n" + markup.type.css(list(fonts))
    spine = list(sections)
    if front:
        pages = {f"{name}.xhtml": _document(book, body) for name, body in front.pages.items()}
        items, style = items | pages | front.files, style + front.css()
        spine[:0] = sorted([*pages, "contents.xhtml"], key=lambda name: name == "preface.xhtml")
    items |= fonts | {"style.css": style.encode()}
    items["package.opf"] = _package(book, items, spine, accessibility(markup), front)
    entries = {"mimetype": b"application/epub+zip", "META-INF/container.xml": _CONTAINER}
    write_file(path, zipped(entries | {f"book/{name}": data for name, data in items.items()}))


def _document(book: Book, body: str) -> bytes:
    language = language_of(book) or "und"
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE html>
<html xmlns="http://www.w3.org/1999/xhtml" xmlns:epub="http://www.idpf.org/2007/ops"
 lang="{language}" xml:lang="{language}" dir="{book.direction}">
<head><title>{escape(title_of(book))}</title><link rel="stylesheet" href="style.css"/></head>
<body>{body}</body>
</html>
""".encode()


def _navigation(
    book: Book, sections: dict[str, Section], targets: dict[int, str], labels: list[str], front: "FrontMatter | None"
) -> str:
    """The source file's bookmarks, or else the headings. A book with neither is listed by its sections' first pages."""
    contents = [(targets[mark.page], mark.title, mark.level) for mark in book.bookmarks if mark.page in targets]
    heading = landmarks = ""
    if front:
        anchors = [f"{file}#{name}" for file, section in sections.items() for name, _, _ in section.headings]
        contents = front.contents(anchors, targets) or [("titlepage.xhtml", title_of(book), 0)]
        heading = f"<h2>{escape(title)}</h2>" if (title := front.edition.contents.title) else ""
        start = targets.get(front.first_page, next(iter(sections)))
        marks = {"cover": "cover.xhtml", "titlepage": "titlepage.xhtml", "toc": "contents.xhtml", "bodymatter": start}
        links = "".join(f'<li><a epub:type="{kind}" href="{file}">{kind}</a></li>' for kind, file in marks.items())
        landmarks = f'<nav epub:type="landmarks" hidden="hidden"><ol>{links}</ol></nav>'
    if not contents:
        first = next(iter(sections))
        contents = [(f"{file}#{name}", text, n) for file, s in sections.items() for name, text, n in s.headings]
        contents = contents or [
            (file, f"Page {labels[s.pages[0]]}", 0) for file, s in sections.items() if s.pages and file != first
        ]
        contents = [(first, "Beginning", 0)] * (not sections[first].headings) + contents
    pages = [(target, labels[page], 0) for page, target in sorted(targets.items())]
    page_list = (
        f'<nav epub:type="page-list" role="doc-pagelist" hidden="hidden">{_listed(pages)}</nav>' if pages else ""
    )
    return f'<nav epub:type="toc" role="doc-toc">{heading}{_listed(contents)}</nav>{landmarks}{page_list}'


def _listed(links: list[tuple[str, str, int]]) -> str:
    """Nested lists, from each link's target, text and level. No link lies more than one level under the last."""
    pieces, depth = [], -1
    for target, text, level in links:
        level = max(min(level, depth + 1), 0)
        pieces.append("<ol>\n" if level > depth else "</li></ol>" * (depth - level) + "</li>\n")
        pieces.append(f'<li><a href="{target}">{escape(text).strip() or "Untitled"}</a>')
        depth = level
    return "".join(pieces) + "</li></ol>" * (depth + 1)


def _package(
    book: Book,
    items: dict[str, bytes],
    spine: list[str],
    properties: list[tuple[str, str]],
    front: "FrontMatter | None",
) -> bytes:
    digest = hashlib.sha256()
    for data in items.values():
        digest.update(data)
    root = etree.Element(f"{{{_OPF}}}package", {"version": "3.0", "unique-identifier": "id"}, {None: _OPF, "dc": _DC})
    root.set("prefix", "ibooks: http://vocabulary.itunes.apple.com/rdf/ibooks/vocabulary-extensions-1.0/")
    metadata = add(root, "metadata")
    identifier = front and front.identifier() or uuid.uuid5(uuid.NAMESPACE_OID, digest.hexdigest()).urn
    add(metadata, f"{{{_DC}}}identifier", identifier, id="id")
    titles = {"main": title_of(book), "subtitle": front.edition.subtitle if front else ""}
    for kind, title in titles.items():
        if title:
            add(metadata, f"{{{_DC}}}title", title, id=kind)
            add(metadata, "meta", kind, refines=f"#{kind}", property="title-type")
    if book.author and book.author.strip():
        add(metadata, f"{{{_DC}}}creator", book.author, id="author")
        add(metadata, "meta", "aut", refines="#author", property="role", scheme="marc:relators")
    facts = front.facts() if front else []
    if "source" not in dict(facts):
        facts.append(("source", f"The printed edition of {title_of(book)} that was scanned"))
    for name, value in facts:
        add(metadata, f"{{{_DC}}}{name}", value)
    if front:
        add(metadata, "meta", name="cover", content=front.cover)  # for readers that know only EPUB 2
    add(metadata, f"{{{_DC}}}language", language_of(book) or "und")
    add(metadata, "meta", NO_DATE, property="dcterms:modified")
    add(metadata, "meta", "true", property="ibooks:specified-fonts")
    for name, value in properties:
        add(metadata, "meta", value, property=name)
    manifest = add(root, "manifest")
    for name, data in items.items():
        special = "nav" if name == "contents.xhtml" else "svg" if name in spine and b"<svg " in data else None
        special = "cover-image" if front and name == front.cover else special
        media = {"media-type": _TYPES[name.rpartition(".")[2]]}
        add(manifest, "item", id=name, href=name, properties=special, **media)
    order = add(root, "spine", **{"page-progression-direction": "rtl" if book.vertical else book.direction})
    for name in spine:
        add(order, "itemref", idref=name)
    return serialise(root)
