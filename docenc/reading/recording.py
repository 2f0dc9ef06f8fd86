"""The one writer of readings. Every reader returns `ReadLine`s, and `record` puts them into the book.

A prototype gets the reading of most of its glyphs, and the others get readings of their own. What a person has
settled is protected here, and in `structure.divisions`.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache

from docenc.document.model import Book, Glyph, Line, Reading, ReadingSource
from docenc.document.sources import SURE, rank, vote
from docenc.document.text import HYPHENS
from docenc.structure.divisions import divide_line, is_checked

LEGIBLE = 0.25
"""A glyph that is read with less confidence is left unread, and keeps its private-use character."""
DOUBTED = 0.6
"""A glyph that is read with less confidence does not take on that of its prototype."""
_TRANSCRIBED = 0.8
"""A line with this share of its readings from a transcript has the transcript's spaces."""


@dataclass(slots=True)
class ReadLine:
    """What a reader makes of a line: what each glyph says, and whether a word begins with it.

    A reading with a `span` is that of a run, in typing order. The run's later glyphs need no reading here.
    """

    line: Line
    readings: list[Reading | None]
    starts: list[bool]

    @classmethod
    def of(cls, book: Book, line: Line) -> "ReadLine":
        """The line as the book has it now."""
        starts = [place == 0 for word in line.words for place in range(len(word))]
        return cls(line, [book.reading(glyph) for glyph in line.glyphs()], starts)


@cache
def _shared_reading(text: str, percent: int, source: ReadingSource) -> Reading:
    return Reading(text, min(percent, 99) / 100, source)


def proposal(text: str, confidence: float, source: ReadingSource = "decoder") -> Reading:
    """A reading that is not a person's own, with its confidence rounded as it is stored. Equal ones are one object."""
    return _shared_reading(text, round(100 * confidence), source)


def record(book: Book, lines: Iterable[ReadLine], regroup: bool = True) -> None:
    """Write the readings and, with `regroup`, the words and hyphens. Checked lines are passed over.

    No reading gives way to one of a lower source, but for OCR's.
    """
    reads = {id(read.line): read for read in lines if not is_checked(read.line)}
    others = (line for page in book.pages for line in page.lines() if id(line) not in reads and not is_checked(line))
    unchanged = [ReadLine.of(book, line) for line in others]  # they vote too, and keep their readings if outvoted
    typed = {key for key, read in reads.items() if _is_transcribed(ReadLine.of(book, read.line))}
    heard: dict[int, list[tuple[Glyph, Reading | None]]] = defaultdict(list)
    for read in [*reads.values(), *unchanged]:
        glyphs, runs = read.line.glyphs(), _runs(book, read)
        for place, (glyph, reading) in enumerate(zip(glyphs, read.readings, strict=True)):
            if place in runs:
                glyph.reading = runs[place]
            else:
                heard[glyph.prototype].append((glyph, reading))
    for index, occurrences in heard.items():
        _record_shape(book, index, occurrences)
    for page in book.pages if regroup else ():
        for read in filter(None, (reads.get(id(line)) for line in page.lines())):
            keeps_spaces = id(read.line) in typed and not _is_transcribed(read)
            if not keeps_spaces and any(reading and reading.text for reading in read.readings):
                divide_line(page, read.line, _outside_runs(read), _ends_in_hyphen(book, read.line))


def record_glyphs(book: Book, readings: Iterable[tuple[Glyph, Reading]]) -> None:
    """Give single glyphs readings of their own, with the same care for what is settled as `record` takes."""
    checked = {id(glyph) for page in book.pages for line in page.lines() if is_checked(line) for glyph in line.glyphs()}
    for glyph, reading in readings:
        old = book.reading(glyph)
        if id(glyph) not in checked and not _stays(old, reading) and (old is None or old.span == 1):
            glyph.reading = reading


def tally(book: Book) -> tuple[int, int, int]:
    """How many glyphs the book has, how many of them are read, and how many surely."""
    readings = [book.reading(glyph) for glyph in book.glyphs()]
    confidences = [reading.confidence for reading in readings if reading]
    return len(readings), len(confidences), sum(confidence >= SURE for confidence in confidences)


def is_read(book: Book) -> bool:
    """Whether most of the book is read surely, so that it has readings to learn from and to keep."""
    glyphs, _, sure = tally(book)
    return 2 * sure > glyphs


def _stays(old: Reading | None, new: Reading | None) -> bool:
    if old is None or old.source == "decoder":
        return False
    if old.source == "ocr":
        return new is None or (new.source == "decoder" and new.text == old.text)
    return old.source == "person" or new is None or rank(new.source) < rank(old.source)


def _is_labelled(book: Book, glyph: Glyph) -> bool:
    shared = book.prototypes[glyph.prototype].reading
    return shared is not None and shared.source == "person"


def _runs(book: Book, read: ReadLine) -> dict[int, Reading | None]:
    """By their places, the own readings of the glyphs that stand in runs. A run is taken or left as a whole."""
    glyphs, found = read.line.glyphs(), dict[int, Reading | None]()
    for first, glyph in enumerate(glyphs):
        old = glyph.reading
        if old and old.span > 1 and _stays(old, read.readings[first]):
            found |= {place: glyphs[place].reading for place in range(first, first + old.span)}
    for first, new in enumerate(read.readings):
        if new and new.span > 1:
            places = range(first, first + new.span)
            held = any(p in found or _stays(glyphs[p].reading, new) or _is_labelled(book, glyphs[p]) for p in places)
            for place in places:
                wanted = new if place == first else replace(new, text="", span=1)
                found.setdefault(place, glyphs[place].reading if held else wanted)
    return found


def _record_shape(book: Book, index: int, occurrences: list[tuple[Glyph, Reading | None]]) -> None:
    prototype, winner = book.prototypes[index], None
    if readings := [reading for _, reading in occurrences if reading]:
        best = vote(readings).reading
        winner = proposal(best.text, best.confidence, "transcript" if best.source == "person" else best.source)
    if not _stays(prototype.reading, winner):
        prototype.reading = winner
    shared = prototype.reading
    if shared and shared.source == "person":  # the label holds, with the exceptions that the person saw and left
        return
    for glyph, reading in occurrences:
        if shared and reading and reading.text == shared.text:
            if not _stays(glyph.reading, reading) or (glyph.reading and glyph.reading.source == "ocr"):
                doubted = reading.text and reading.confidence < DOUBTED < shared.confidence
                glyph.reading = reading if doubted else None
        elif not _stays(glyph.reading, reading):
            glyph.reading = reading


def _is_transcribed(read: ReadLine) -> bool:
    sources = [reading.source for reading in read.readings if reading and reading.text]
    return sources.count("transcript") > _TRANSCRIBED * len(sources)


def _outside_runs(read: ReadLine) -> list[bool]:
    """The starts of the words, none of which is inside a run that has been recorded."""
    starts = list(read.starts)
    for first, glyph in enumerate(read.line.glyphs()):
        if glyph.reading and glyph.reading.span > 1:
            starts[first + 1 : first + glyph.reading.span] = [False] * (glyph.reading.span - 1)
    return starts


def _ends_in_hyphen(book: Book, line: Line) -> bool | None:
    """None if the last glyph says nothing, or nothing sure enough."""
    last = book.reading(line.words[-1][-1])
    return last.text in HYPHENS if last and last.text and last.confidence >= LEGIBLE else None
