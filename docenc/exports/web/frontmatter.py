"""An edition's part of an EPUB: the cover, the title page, the imprint, the preface, and the metadata."""

import re
from importlib.resources import files
from pathlib import Path

from stdnum import isbn

from docenc.exports.common import escape
from docenc.exports.pdf.cover import front_picture
from docenc.exports.publishing import matter
from docenc.exports.publishing.booktype import BookType
from docenc.exports.publishing.edition import Edition
from docenc.exports.publishing.outline import Outline

_DATE = re.compile(r"\d{4}(-\d\d){0,2}")
_TAGS = {"title": "h1", "heading": "h2"}


class FrontMatter:
    cover = "cover.jpeg"

    def __init__(self, edition: Edition, outline: Outline, type: BookType, output: Path) -> None:
        self.edition, self._outline, self._type = edition, outline, type
        self.files = {self.cover: front_picture(type.book, edition, type, output)} | type.files()
        picture = f'<img src="{self.cover}" alt="{escape(edition.title)}" role="doc-cover"/>'
        self.pages = {"cover": f'<section epub:type="cover" class="cover">{picture}</section>'}
        """The body of each, by its name in EPUB's vocabulary."""
        parts = {
            "titlepage": matter.title_page(edition),
            "copyright-page": matter.imprint(edition, ebook=True),
            "preface": matter.preface(edition),
        }
        for name, paragraphs in parts.items():
            if paragraphs:
                text = "\n".join(map(self._paragraph, paragraphs))
                self.pages[name] = f'<section epub:type="{name}" class="matter {name}">\n{text}\n</section>'

    @property
    def first_page(self) -> int:
        """Of the main text."""
        return self._outline.page(self._outline.main) if self._outline.flow.parts else 0

    def contents(self, anchors: list[str], pages: dict[int, str]) -> list[tuple[str, str, int]]:
        """Each entry's target, text and level, given the target of every heading and of every printed page."""
        outline, preface = self._outline, self.edition.preface
        headings = [heading.place for heading in outline.flow.headings()]
        targets = dict(zip(headings, anchors)) if len(headings) == len(anchors) else {}
        entries = [
            (targets.get(place) or pages[outline.page(place)], entry.title or "", entry.level - 1)
            for place, entry in outline.listed()
        ]
        return [("preface.xhtml", preface.title, 0)] * bool("preface" in self.pages and preface.title) + entries

    def css(self) -> str:
        fonts = (
            f'@font-face{{font-family:matter;font-style:{"italic" if italic else "normal"};src:url("{name}")}}\n'
            for italic, name in zip(self._type.faces, self._type.files())
        )
        return "".join(fonts) + files(__package__).joinpath("frontmatter.css").read_text(encoding="utf-8")

    def identifier(self) -> str | None:
        return f"urn:isbn:{isbn.compact(self.edition.ebook_isbn, convert=True)}" if self.edition.ebook_isbn else None

    def facts(self) -> list[tuple[str, str]]:
        """Dublin Core elements, beyond the identifier, title, creator and language."""
        edition = self.edition
        facts = [
            ("publisher", edition.publisher),
            ("date", edition.date if _DATE.fullmatch(edition.date) else ""),
            ("rights", edition.rights),
            ("description", edition.description),
            ("source", edition.source.citation()),
            *(("subject", subject) for subject in edition.subjects.split(";")),
        ]
        return [(name, " ".join(value.split())) for name, value in facts if value.strip()]

    def _paragraph(self, paragraph: matter.Matter) -> str:
        pieces = []
        for text, italic, own in self._type.spans(paragraph.text, paragraph.has_emphasis):
            markup = escape(text).replace("\n", "<br/>")
            markup = f"<em>{markup}</em>" if italic else markup
            pieces.append(f'<span class="own">{markup}</span>' if own else markup)
        tag = _TAGS.get(paragraph.style, "p")
        return f'<{tag} class="new-{paragraph.style}">{"".join(pieces)}</{tag}>'
