"""Running text as paragraphs of typed text with named styles, which Word and Typst each spell out.

The printed shapes are left behind, so a misread letter shows as what it was read as. Doubtful words are marked.
"""

import math
import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import groupby, takewhile
from operator import itemgetter
from typing import NamedTuple

from docenc.document.model import Book
from docenc.document.text import logical_order, logical_words
from docenc.exports.flow.parts import Flow, Illustration, Passage, SceneBreak, Word
from docenc.exports.headings import label
from docenc.exports.illustrations import web_image
from docenc.exports.pdf.anchors import contents_targets, page_places
from docenc.exports.pdf.trim import Trim
from docenc.exports.publishing.booktype import BookType
from docenc.exports.publishing.outline import Outline
from docenc.exports.publishing.report import is_doubtful
from docenc.exports.sorts import Cast

_INITIAL_HEIGHT = 2.4  # ems
_TALLEST_PICTURE = 0.82  # of the page's text, which leaves room for a caption
_TALLEST_LEAF = 0.96
_NOTE_MARK = re.compile(r"\(?(?:[*†‡§‖¶]+|\d{1,3})\)?|\([a-z]\)")
_LEFT_TO_RIGHT_PUA = "\u202e{}\u202c"  # private-use characters run from the left unless they are overridden


class Run(NamedTuple):
    text: str
    """A line break in it is kept."""
    styles: tuple[str, ...] = ()
    """A glyph's styles, and `label`, `initial`, `doubtful`, `unread` or `ordinary`, which is the font of that name."""
    colour: str | None = None


class Picture(NamedTuple):
    suffix: str
    data: bytes
    width: float
    height: float
    """In points."""
    description: str


class PageOf(NamedTuple):
    """The new number of the page on which a part of the flow stands."""

    place: int


class Note(NamedTuple):
    marginal: bool
    inlines: list["Inline"]


Inline = Run | Picture | PageOf | Note


@dataclass
class Paragraph:
    style: str
    """A block's role, or `opening`, `centred`, `exit`, `picture`, `leaf`, `pause` or `rule`."""
    inlines: list[Inline] = field(default_factory=list)
    level: int = 0
    inset: float = 0.0
    """In ems."""
    first: bool = False
    last: bool = False
    """Of its stanza."""


class Table(NamedTuple):
    rows: list[list[list[Inline]]]
    numbers: list[bool]
    """For each column, whether its cells end in line."""


class Manuscript:
    def __init__(self, book: Book, flow: Flow, paper: Trim, outline: Outline, type: BookType) -> None:
        self.book, self.flow, self.paper, self.outline, self.type = book, flow, paper, outline, type
        type.add_unread(cast.sort for word in flow.words() for cast in word.casts if not cast.sort.read)
        targets = contents_targets(book, flow)
        places = page_places(book, flow) if targets else []
        shown = {entry: outline.first_shown(places[page]) for entry, page in targets.items()}
        self._targets = {entry: place for entry, place in shown.items() if place is not None}
        self.referred = set(self._targets.values())
        """The places that a `PageOf` names."""
        self.parts: dict[int, list[Paragraph | Table]] = {}
        """By their places in the flow."""
        flush = Counter((max(p.level, 1), p.at_start) for p in flow.passages() if p.role == "heading")
        self.flush_ranks = sorted({rank for rank, _ in flush if flush[rank, True] > flush[rank, False]})
        """Those of the headings that are not centred."""
        indented, heading = False, Paragraph("heading")
        for place, part in enumerate(flow.parts):
            made = self.parts[place] = list[Paragraph | Table]()
            if isinstance(part, Illustration):
                leaf = place in outline.leaves
                tallest = paper.depth * (_TALLEST_LEAF if leaf else _TALLEST_PICTURE)
                made.append(Paragraph("leaf" if leaf else "picture", [self._picture(part, tallest)]))
                made += [Paragraph("caption", self._rows(caption)) for caption in part.caption]
            elif isinstance(part, SceneBreak):
                made += [Paragraph("rule" if part.shown_by == "rule" else "pause")] * (part.shown_by != "signs")
                indented = False
            elif isinstance(part, Passage):
                if part.role != "heading":
                    made += self._passage(part, indented)
                elif flow.heading_at(place):
                    made.append(heading := Paragraph("heading", self._rows(part), max(part.level, 1)))
                else:
                    heading.inlines += [Run("\n"), *self._rows(part)]
                indented = part.role in ("body", "quotation") and not part.centred

    def _passage(self, passage: Passage, indented: bool) -> list[Paragraph | Table]:
        if passage.role == "table":
            rows, numbers = passage.cells()
            cells = [[self._words([word for line in cell for word in line]) for cell in row] for row in rows]
            return [Table(cells, numbers)]
        if passage.role == "contents":
            number = (
                [PageOf(self._targets[passage])] if passage in self._targets else self._words(sum(passage.rows[1:], []))
            )
            return [Paragraph("contents", [*self._words(passage.rows[0]), *[Run("\t")] * bool(number), *number])]
        if passage.role == "verse" and not passage.centred:
            lines = [Paragraph("verse", self._words(row), inset=at) for row, at in zip(passage.rows, passage.insets)]
            lines[0].inlines[:0] = self._initial(passage)
            lines[0].first = lines[-1].last = True
            return [*lines]
        style: str = passage.role
        if passage.role == "stage-direction":
            style = "exit" if passage.at_end else style
        elif passage.centred and passage.role != "scene-break":
            style = "centred"
        elif passage.role == "body" and (not indented or passage.initial or passage.continues):
            style = "opening"
        return [Paragraph(style, self._initial(passage) + self._rows(passage), passage.level)]

    def _initial(self, passage: Passage) -> list[Inline]:
        if isinstance(passage.initial, Illustration):
            return [self._picture(passage.initial, _INITIAL_HEIGHT)]
        if passage.initial is None:
            return []
        return [*self._words([passage.initial], ("initial",)), *[Run(" ")] * passage.initial_is_word]

    def _picture(self, picture: Illustration, tallest: float) -> Picture:
        cos, sin = (abs(f(math.radians(picture.angle))) for f in (math.cos, math.sin))
        width, height = picture.width * cos + picture.height * sin, picture.width * sin + picture.height * cos
        scale = self.paper.size * min(1.0, self.paper.measure / width, tallest / height)
        media_type, data = web_image(picture.figure, picture.angle, transparent=False)
        caption = label(self.book, (word.glyphs() for part in picture.caption for word in part.words()))
        suffix = media_type.removeprefix("image/")
        return Picture(suffix, data, scale * width, scale * height, picture.figure.text or caption or "")

    def _rows(self, passage: Passage) -> list[Inline]:
        inlines: list[Inline] = []
        for count, row in enumerate(passage.rows):
            inlines += [Run("\n")] * bool(count) + self._words(row, labelled=passage.label_words * (not count))
        return inlines

    def _words(self, words: list[Word], styles: tuple[str, ...] = (), labelled: int = 0) -> list[Inline]:
        inlines: list[Inline] = []
        for count, (word, casts) in enumerate(zip(words, self._typing_order(words))):
            own = styles + ("label",) * (count < labelled) + ("doubtful",) * is_doubtful(self.book, word)
            made = self._with_notes(casts, own, word.notes)
            if inlines and made and word.space:
                inlines.append(self._space(inlines[-1], made[0], word.space))
            inlines += made
        return self._merged(inlines)

    def _typing_order(self, words: list[Word]) -> list[list[Cast]]:
        if self.book.direction == "ltr":
            return [word.casts for word in words]
        casts = {id(cast.lead): cast for word in words for cast in word.casts}
        typed = logical_words(self.book, [word.glyphs() for word in words])
        return [[casts[id(glyph)] for glyph in logical_order(self.book, glyphs)] for glyphs in typed]

    def _space(self, before: Inline, after: Inline, text: str) -> Run:
        """It has the styles that are on both sides, so that a phrase in italics is one run."""
        if not (isinstance(before, Run) and isinstance(after, Run)):
            return Run(text)
        shared = tuple(style for style in before.styles if style in after.styles and style != "unread")
        return Run(text, shared, before.colour if before.colour == after.colour else None)

    def _run(self, cast: Cast, styles: tuple[str, ...]) -> Run:
        if cast.sort.read:
            return Run(cast.sort.text, (*cast.lead.styles, *styles), cast.lead.colour)
        text = _LEFT_TO_RIGHT_PUA.format(cast.sort.text) if self.book.direction == "rtl" else cast.sort.text
        return Run(text, ("unread",), cast.lead.colour)

    def _with_notes(self, casts: list[Cast], styles: tuple[str, ...], notes: tuple[Passage, ...]) -> list[Inline]:
        """A footnote's number takes the place of its printed mark, if the word and the note both have that."""
        inlines: list[Inline] = [self._run(cast, styles) for cast in casts if cast.sort.text]
        for note in notes:
            words = note.rows[0]
            if note.role != "footnote":
                inlines.append(Note(True, self._words(words)))
                continue
            mark = _mark(words[0].casts)
            texts = [inline.text if isinstance(inline, Run) else "" for inline in inlines]
            starts = [at for at in range(len(texts)) if mark and texts[at : at + len(mark)] == mark]
            if starts and len(words[0].casts) + len(words) > len(mark) + 1:
                rest = Word(words[0].casts[len(mark) :], words[0].start, words[0].end)
                inlines[starts[-1] : starts[-1] + len(mark)] = [Note(False, self._words([rest, *words[1:]]))]
            else:
                inlines.append(Note(False, self._words(words)))
        return inlines

    def _merged(self, inlines: list[Inline]) -> list[Inline]:
        """Neighbouring runs of one kind as one, parted again where the book's font has no letter to show."""
        merged: list[Inline] = []
        for kind, run in groupby(inlines, lambda inline: inline[1:] if isinstance(inline, Run) else None):
            if kind is None:
                merged += run
                continue
            styles, colour = kind
            text = "".join(inline.text for inline in run if isinstance(inline, Run))
            boxed = set(self.type.boxed(text, "italic" in styles))
            for lacking, letters in groupby(((at in boxed, letter) for at, letter in enumerate(text)), itemgetter(0)):
                merged.append(Run("".join(letter for _, letter in letters), styles + ("ordinary",) * lacking, colour))
        return merged


def _mark(casts: list[Cast]) -> list[str]:
    """The texts of the sorts with which a note begins, if they are a mark such as * or (a), or are raised."""
    texts = [cast.sort.text for cast in casts]
    raised = len(list(takewhile(lambda cast: "raised" in cast.lead.styles, casts)))
    marks = (count for count in range(len(texts), 0, -1) if _NOTE_MARK.fullmatch("".join(texts[:count])))
    return texts[: raised or next(marks, 0)]
