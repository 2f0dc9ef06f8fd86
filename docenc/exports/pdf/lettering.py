"""New text as Typst markup: in the book's own type where that has the letters, and else in an ordinary one."""

import re

from docenc.exports.pdf.engine import can_show, family_of, quote
from docenc.exports.publishing.booktype import BookType
from docenc.exports.publishing.edition import Edition

ORDINARY = "Libertinus Serif"
"""It comes with Typst."""

_SURELY_ORDINARY = re.compile("[\\s -~\xa0-\u017f\u2013\u2014\u2018-\u201e\u2026]*")


class Lettering:
    def __init__(self, type: BookType, edition: Edition) -> None:
        self.type, self._edition = type, edition
        self._fonts, families = {}, [ORDINARY]
        if name := edition.print.font:
            self._fonts["other.ttf"] = edition.file(name)
            if not (family := family_of(self._fonts["other.ttf"])):
                raise edition.fault(f"{name} is not a TrueType or OpenType font")
            families.insert(0, family)
        self._families = f"({', '.join(map(quote, families))},)"

    def settings(self) -> dict[str, str]:
        """What `own` and `plain` in `lettering.typ` need."""
        return {"own-font": quote(self.type.family), "plain-fonts": self._families}

    def files(self) -> dict[str, bytes]:
        return self.type.files() | self._fonts

    def can_set(self, text: str) -> bool:
        rest = "".join(span.text for span in self.type.spans(text) if not span.own)
        return bool(_SURELY_ORDINARY.fullmatch(rest)) or can_show(rest, self._families, self._fonts)

    def markup(self, text: str, emphasis: bool = False) -> str:
        """A content block. Text that no font can show is refused."""
        if not self.can_set(text):
            lacking = next((character for character in text if not self.can_set(character)), text)
            cause = f'no font has the "{lacking}" of "{text[:40]}"; name one that does as `font` under [print]'
            raise self._edition.fault(cause)
        pieces = []
        for span in self.type.spans(text, emphasis):
            string = '"' + re.sub(r'["\\]', r"\\\g<0>", span.text).replace("\n", "\\n") + '"'
            style = 'style: "italic", ' * span.italic
            pieces.append(f"#{'own' if span.own else 'plain'}({style}{string})")
        return f"[{''.join(pieces)}]"

    def capitals(self, text: str) -> str:
        return self.markup(self.type.in_capitals(text))

    def longest(self, title: str) -> str:
        """Its longest word, to which its size must be fitted."""
        return self.markup(max(self.type.in_capitals(title).split(), key=len))
