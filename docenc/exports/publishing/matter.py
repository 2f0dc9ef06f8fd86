"""The new front matter as styled paragraphs, which each format then sets in its own way."""

import re
from typing import Literal, NamedTuple

from docenc.exports.publishing.edition import Edition, joined


class Matter(NamedTuple):
    style: Literal["author", "title", "subtitle", "publisher", "imprint", "heading", "text"]
    text: str
    """A line break in it is kept."""

    @property
    def has_emphasis(self) -> bool:
        """Whether *starred words* are italic in it."""
        return self.style in ("imprint", "text")


def _paragraphs(text: str) -> list[str]:
    return [paragraph.strip() for paragraph in re.split(r"\n\s*\n", text) if paragraph.strip()]


def prose(text: str) -> list[Matter]:
    """Paragraphs are parted by blank lines, and other line ends are spaces."""
    return [Matter("text", re.sub(r"[ \t\n]+", " ", paragraph)) for paragraph in _paragraphs(text)]


def year(edition: Edition) -> str:
    """The date, or its year if it is written as 2027-03-01."""
    return re.sub(r"^(\d{4})-\d\d.*", r"\1", edition.date)


def title_page(edition: Edition) -> list[Matter]:
    lines = [
        Matter("title", edition.title),
        Matter("subtitle", edition.subtitle),
        Matter("author", edition.author),
        Matter("publisher", joined("\n", edition.publisher, joined(" ", edition.place, year(edition)))),
    ]
    return [line for line in lines if line.text]


def imprint(edition: Edition, ebook: bool = False) -> list[Matter]:
    """It has no words but the publisher's, so it suits any language."""
    number = edition.ebook_isbn if ebook else edition.isbn
    paragraphs = [
        joined(", ", joined(": ", edition.place, edition.publisher), year(edition)),
        *_paragraphs(edition.rights),
        *_paragraphs(edition.imprint),
        edition.source.citation(),
        number and f"ISBN {number}",
    ]
    return [Matter("imprint", paragraph) for paragraph in paragraphs if paragraph]


def preface(edition: Edition) -> list[Matter]:
    """Nothing, unless it has a text."""
    paragraphs = prose(edition.preface.text)
    return [Matter("heading", edition.preface.title)] * bool(paragraphs and edition.preface.title) + paragraphs
