"""The book's type as a family of fonts for new text, and which words it can set."""

import re
import zlib
from collections.abc import Iterable
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import regex

from docenc.document.codes import FONT_SIZE
from docenc.document.model import Book
from docenc.exports.choosing import TypeSurvey
from docenc.exports.sorts import Sort
from docenc.exports.typefont import draws, face_of
from docenc.font.opentype import Face, assemble, family_name, font_bytes

_SHAPED = regex.compile(r"[\p{jt=D}\p{jt=R}\p{InSC=Consonant}\p{InSC=Vowel_Dependent}\p{InSC=Virama}]")
"""Letters that change their form or place by their neighbours. One shape for each would misspell their words."""
_FEWEST_ITALICS = 15  # characters, without which an italic font is of no use
_FOREIGN_WORDS = 0.2  # of a passage may be in another type; with more, all of it is
_EMPHASIS = re.compile(r"(?<![\w*])\*(?=[^\s*])([^*]+)(?<=\S)\*(?![\w*])")
_TOKEN = regex.compile(r"[\p{L}\p{M}'’]+|\p{N}+|\s+|.", regex.DOTALL)
_ITALIC_BITS = 0x81, 0x02  # OS/2 fsSelection, with typographic metrics; head macStyle


class Span(NamedTuple):
    text: str
    italic: bool
    own: bool
    """It is set in the book's type, and else in an ordinary one."""


class BookType:
    def __init__(self, book: Book) -> None:
        self.book = book
        content = repr([(prototype.outline.path, prototype.reading) for prototype in book.prototypes])
        self.family = family_name(book, f"{zlib.crc32(content.encode()) % 10_000:04} Text")
        """It has a number, as a word processor would take the fonts of two books with one name for the same."""

    @cached_property
    def _survey(self) -> TypeSurvey:
        return TypeSurvey(self.book)

    @cached_property
    def faces(self) -> dict[bool, Face]:
        """By whether they are italic."""
        survey, faces = self._survey, {}
        for italic, sorts in (False, survey.sorts()), (True, survey.sorts("italic")):
            sorts = {text: sort for text, sort in sorts.items() if not _SHAPED.search(text)}
            if len(sorts) >= _FEWEST_ITALICS or not italic:
                faces[italic] = face = face_of(survey, sorts, self.family)
                if "’" in face.characters:
                    face.characters.setdefault("'", face.characters["’"])
        return faces

    @cached_property
    def _ligatures(self) -> dict[bool, re.Pattern[str]]:
        """For each face, a pattern for white space and for the letters that it joins."""
        patterns = {}
        for italic, face in self.faces.items():
            names = {place: character for character, place in reversed(face.characters.items())}
            joined = ["".join(names[place] for place in rule.sources) for rule in face.substitutions]
            patterns[italic] = re.compile("|".join([*sorted(map(re.escape, joined), key=len, reverse=True), r"\s"]))
        return patterns

    def add_unread(self, sorts: Iterable[Sort]) -> None:
        """Give the upright font these shapes, each on its private-use character."""
        face = self.faces[False]
        for sort in sorts:
            if sort.text[:1] not in face.characters and len(face.shapes) < FONT_SIZE:
                face.add(sort.shape(self.book), sort.text[:1])

    def has(self, text: str, italic: bool = False) -> bool:
        if italic not in self.faces:
            return False
        return all(draws(self.faces[italic], character) for character in self._ligatures[italic].sub("", text))

    def in_capitals(self, text: str) -> str:
        """For a title or a running head. It stays as typed if that suits the book's type, and capitals do not."""
        suits = self.has(text.upper()) and self._survey.sets_capitals
        return text if not suits and any(span.own for span in self.spans(text) if span.text.strip()) else text.upper()

    def boxed(self, text: str, italic: bool) -> list[int]:
        """Where a text has characters that the font holds only for its ligatures, and would draw as boxes."""
        italic = italic and italic in self.faces
        face = self.faces[italic]
        alone = self._ligatures[italic].sub(lambda match: " " * len(match[0]), text)
        return [place for place, c in enumerate(alone) if c in face.characters and not draws(face, c)]

    def spans(self, text: str, emphasis: bool = False) -> list[Span]:
        """New text, with each word wholly in one type. With `emphasis`, *starred words* are italic."""
        tokens = [
            Span(token, bool(count % 2), self.has(token, bool(count % 2)))
            for count, piece in enumerate(_EMPHASIS.split(text) if emphasis else [text])
            for token in _TOKEN.findall(piece)
        ]
        words = [token.own for token in tokens if any(map(str.isalnum, token.text)) and not token.italic]
        if words.count(False) > _FOREIGN_WORDS * len(words):
            tokens = [token._replace(own=False) for token in tokens]
        runs = groupby(tokens, lambda token: (token.italic, token.own))
        return [Span("".join(token.text for token in run), *kind) for kind, run in runs]

    def font(self, italic: bool = False) -> bytes:
        """A TrueType file."""
        font = assemble(self.faces[italic], truetype=True)
        if italic:
            postscript = f"{self.family.replace(' ', '-')}-Italic"
            for number, name in {2: "Italic", 3: postscript, 4: f"{self.family} Italic", 6: postscript}.items():
                font["name"].setName(name, number, 3, 1, 0x409)
            font["OS/2"].fsSelection, font["head"].macStyle = _ITALIC_BITS
        return font_bytes(font)

    def files(self) -> dict[str, bytes]:
        return {f"book-{'italic' if italic else 'regular'}.ttf": self.font(italic) for italic in self.faces}
