"""Read a book that has readings again, now that more of it is typed, and change a reading only for a better one."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from docenc.document.model import Book, Reading
from docenc.document.sources import is_typed
from docenc.document.text import HYPHENS, glyph_text
from docenc.reading.corrections import Corrections
from docenc.reading.expectations import book_vocabulary, language_model, sample_text
from docenc.reading.languages import Vocabulary
from docenc.reading.recogniser.learner import Reader
from docenc.reading.recogniser.saving import unpack_reader
from docenc.reading.recording import ReadLine, record
from docenc.reading.teaching import make_charset, signs_read, usual_hyphen

_SETTLED = 0.8
"""The reader does not replace a reading that has this confidence. Only corrections of its letter can lower it."""
_CONVINCING = 0.85
"""The least confidence in a reading that replaces another, where a person has made that change elsewhere."""
_GAIN = 0.3
"""Where nobody has, it must also be so much surer than the old one,"""
_CERTAIN = 0.95
"""or have this confidence."""


def book_reader(
    book: Book, typed: str, jobs: int, vocabulary: Vocabulary | None = None, more_signs: Iterable[str] = ()
) -> Reader:
    """The book's saved reader or a blank one, with the book's signs and words, and the words of the `typed` text."""
    saved, text = unpack_reader(book.reader), sample_text(book)
    hyphen = usual_hyphen(typed) or usual_hyphen(glyph_text(book, glyph) for glyph in book.glyphs()) or "-"
    charset = make_charset([*sorted(signs_read(book) - HYPHENS), *more_signs], hyphen, saved)
    vocabulary = vocabulary or book_vocabulary(text, book.language)
    return Reader(book, charset, language_model(vocabulary, text, typed, charset), jobs, saved=saved)


@contextmanager
def second_reading(book: Book, corrections: Corrections, regroup: bool = True) -> Iterator[list[ReadLine]]:
    """Meanwhile the corrected signs are in doubt, so that the reader neither learns nor expects them.

    In the end, what is better in the lines that were added to the list is recorded, and the rest is as before.
    """
    lines = {id(line): ReadLine.of(book, line) for page in book.pages for line in page.lines()}
    record(book, map(corrections.doubted, lines.values()), regroup=False)
    read: list[ReadLine] = []
    try:
        yield read
    finally:
        for new in map(corrections.in_forms, read):
            lines[id(new.line)] = corrections.in_spacing(only_better(lines[id(new.line)], new, corrections))
        record(book, lines.values(), regroup)


def only_better(old: ReadLine, new: ReadLine, corrections: Corrections) -> ReadLine:
    """The `old` reading of a line, but for the stretches that are now typed, or read more surely.

    A space alone is not changed unless it is typed: a second reading is no better at those than the first.
    """
    readings = [
        before if before and after and is_typed(before) and not is_typed(after) else after
        for before, after in zip(old.readings, new.readings)
    ]
    starts = [
        spaced if is_typed(after) or before is None else was
        for before, after, was, spaced in zip(old.readings, new.readings, old.starts, new.starts)
    ]
    for start, stop in _differences(old.readings, new.readings):
        if _is_better(new.readings[start:stop], old.readings[start:stop], corrections):
            readings[start:stop], starts[start : stop + 1] = new.readings[start:stop], new.starts[start : stop + 1]
        else:
            readings[start:stop] = old.readings[start:stop]
    return ReadLine(new.line, readings, starts)


def _differences(old: Sequence[Reading | None], new: Sequence[Reading | None]) -> Iterator[tuple[int, int]]:
    """The stretches of glyphs that two readings of a line differ in. A run is never cut."""
    start, reach = None, 0
    for place, (before, after) in enumerate(zip([*old, None], [*new, None])):
        if place < reach or (before and (before.text, before.span)) != (after and (after.text, after.span)):
            start = place if start is None else start
            reach = max(reach, *(place + (reading.span if reading else 1) for reading in (before, after)))
        elif start is not None:
            yield start, place
            start = None


def _is_better(new: Sequence[Reading | None], old: Sequence[Reading | None], corrections: Corrections) -> bool:
    if any(reading and reading.source == "transcript" for reading in new):
        return True
    before, after = (min(reading.confidence if reading else 0.0 for reading in side) for side in (old, new))
    if any(map(is_typed, old)) or before >= _SETTLED:
        return False
    if None in old:
        return after > 0
    seen = corrections.has_seen(old, new)
    old_text, new_text = ("".join(reading.text for reading in side if reading) for side in (old, new))
    if not (old_text and new_text):  # the reader gives no confidence in dirt, and only a mark is mistaken for it
        return seen and not any(map(str.isalnum, old_text))
    seen &= len(new_text) >= len(old_text)  # that a sign was struck out somewhere says little of this one
    return after >= (_CONVINCING if seen else max(min(before + _GAIN, _CERTAIN), _CONVINCING))
