"""What surrounds the text in Typst, for `pages.typ`: the settings, the new front matter, and each chapter's opening."""

from docenc.document.model import Book
from docenc.exports.common import number
from docenc.exports.flow.parts import Flow, Passage
from docenc.exports.pdf.engine import design, flag, points, quote, settings
from docenc.exports.pdf.lettering import Lettering
from docenc.exports.pdf.trim import Trim
from docenc.exports.publishing import matter
from docenc.exports.publishing.booktype import BookType
from docenc.exports.publishing.edition import PLACEHOLDERS, Edition, own_edition
from docenc.exports.publishing.outline import Outline

_WIDEST_LETTER = 0.6  # ems that a letter of a running head takes, on average, at most


class Framing:
    def __init__(self, book: Book, flow: Flow, paper: Trim, outline: Outline, type: BookType) -> None:
        self.book, self.flow, self.paper, self.outline, self.edition = book, flow, paper, outline, outline.edition
        self.lettering = Lettering(type, self.edition or own_edition(book))

    def preamble(self, **more: str) -> str:
        """The settings, with these besides, and the design of the pages."""
        paper, edition, type = self.paper, self.edition or own_edition(self.book), self.lettering.type
        names = "width", "height", "size", "inner", "outer", "top", "bottom", "gap"
        values = {name: points(getattr(paper, name)) for name in names}
        short = _WIDEST_LETTER * len(edition.title) < paper.measure
        title = edition.title if self.edition or short and self.lettering.can_set(edition.title.upper()) else ""
        values |= {
            "measure": points(paper.measure * paper.size),
            "note-width": points(max(paper.note_width, 1) * paper.size),
            "leading": number(self.flow.leading),
            "dir": self.book.direction,
            "openings": quote("odd" if self.edition else None),
            "own-figures": flag(type.has("0 1 2 3 4 5 6 7 8 9")),
            "own-roman": flag(type.has("i v x l c")),
            "has-marginal-notes": flag(any(passage.role == "marginal" for passage in self.flow.passages())),
        }
        heads = {
            "title": self.lettering.capitals(title) if title else "none",
            "left": self._head(edition.heads.left if title else "{chapter}", edition),
            "right": self._head(edition.heads.right, edition),
        }
        named = {name.replace("_", "-"): value for name, value in more.items()}
        first = settings(values | self.lettering.settings() | named) + design("lettering.typ")
        return first + settings(heads, "heads") + design("pages.typ")  # the heads need the lettering

    def _head(self, template: str, edition: Edition) -> str:
        """Its pieces as an array, in which `auto` stands for the chapter."""
        pieces = []
        for count, text in enumerate(template.split("{chapter}")):
            text = PLACEHOLDERS.sub(lambda match: getattr(edition, match[1]), text).replace("\n", " ")
            pieces += ["auto"] * bool(count) + ([self.lettering.capitals(text)] if text else [])
        return f"({''.join(piece + ',' for piece in pieces)})"

    def front_matter(self) -> list[str]:
        """The title page, the imprint, the contents and the publisher's preface."""
        if not (edition := self.edition):
            return []
        letter, preface = self.lettering, matter.preface(edition)
        arguments = [f"longest: {letter.longest(edition.title)}"]
        for style, text in matter.title_page(edition):
            arguments.append(f"{style}: {letter.capitals(text) if style == 'title' else letter.markup(text)}")
        rows = [
            _call("title-page", arguments),
            _call("imprint", [letter.markup(m.text, True) for m in matter.imprint(edition)]),
        ]
        if self.outline.listed():
            rows.append("#opening(sunk: true)")
            if edition.contents.title:
                rows += [self._new_heading(edition.contents.title, listed=False)]
            rows.append("#contents()")
        if preface:
            rows.append("#opening(sunk: true)")
            rows += [self._new_heading(text, listed=True) for style, text in preface if style == "heading"]
            rows.append(_call("new-text", [letter.markup(text, True) for style, text in preface if style == "text"]))
        return [*rows, "#chapter(head: none)"]

    def _new_heading(self, text: str, listed: bool) -> str:
        head = self.lettering.capitals(text)
        entry = self.lettering.markup(text) if listed else "none"
        return f"#chapter(entry: {entry}, head: {head})#new-heading({head})"

    def opening(self, place: int) -> list[str]:
        """What comes before a part of the flow, if it begins a new page."""
        if place not in self.outline.openings:
            return []
        first = self.flow.parts[self.outline.first_shown(place) or 0]
        sunk = isinstance(first, Passage) and first.role == "heading"
        begins = not self.edition and self.outline.first_shown(0) == self.outline.first_shown(place)
        arguments = ", ".join(["sunk: true"] * sunk + ["first: true"] * begins)
        return [f"#opening({arguments})" + "#main-text" * bool(self.edition and place == self.outline.main)]


def _call(function: str, arguments: list[str]) -> str:
    return f"#{function}(\n" + "".join(f"  {argument},\n" for argument in arguments) + ")"
