"""Carry a person's corrections to the like cases in the rest of the book, without any training.

A correction says that a letter (a group of shapes) which was read one way reads another. Where several agree, the
letter's other glyphs follow. Where they only cast doubt, those glyphs lose confidence, and so are read again with an
open mind and put before the editor sooner. A typist's conventions, such as s for long s, are followed everywhere.
"""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from docenc.document.model import Book, Glyph, Reading
from docenc.document.text import HYPHENS
from docenc.reading.recording import ReadLine, proposal

_AGREEING = 2
"""So many like corrections of a letter carry over to its other glyphs,"""
_MAJORITY = 0.7
"""if they are this share of all that was typed for it."""
_CARRIED = 0.9
"""The confidence in a reading that is carried over."""
_PRESUMED = 0.5
"""A reading is presumed right, with the weight of so many confirmations."""
_HABIT = 3
"""So many marks that are all spaced alike show a convention."""
_SAME_MARKS = (HYPHENS, "'’ʼ‘", '"“”„')
_SPELT_OUT = str.maketrans({"\N{COMBINING LATIN SMALL LETTER E}": "\N{COMBINING DIAERESIS}", "ꝛ": "r"})


class Corrections:
    """What typed lines show of the readings that their glyphs had before."""

    def __init__(self, book: Book, typed: Iterable[tuple[ReadLine, Sequence[Reading | None]]]) -> None:
        """`typed` has each line as it was typed, and what its glyphs were read as before."""
        self._book = book
        self._letters: dict[tuple[int, str | None], Counter[str]] = defaultdict(Counter)
        self._shapes: dict[tuple[int, str | None], Counter[str]] = defaultdict(Counter)
        self._signs: dict[str, Counter[str | None]] = defaultdict(Counter)
        """For each sign that was read: how often it was typed as itself, in another form, or not at all."""
        self._spaces: dict[tuple[str, bool], list[bool]] = defaultdict(list)
        """For each mark, and whether it is the side before it: whether a space was typed there."""
        for read, earlier in typed:
            for glyph, new, old in zip(read.line.glyphs(), read.readings, earlier):
                if new and new.source != "decoder" and new.span == 1:
                    self._note(glyph, old and old.text, new.text)
            for place, key in _sides_of_marks(read):
                self._spaces[key].append(read.starts[place])
        self._conventions = {
            sign: form
            for sign, forms in self._signs.items()
            if (form := _winner(forms)) and form != sign and forms[form] >= _AGREEING
        }

    def _note(self, glyph: Glyph, old: str | None, new: str) -> None:
        self._letters[self._book.prototypes[glyph.prototype].group, old][new] += 1
        self._shapes[glyph.prototype, old][new] += 1
        for sign in _signs(old or "") if new else ():
            alike = (other for other in (*_signs(new), new) if _plain(other) == _plain(sign))
            self._signs[sign][sign if sign in _signs(new) else next(alike, None)] += 1

    def carried_to(self, read: ReadLine) -> ReadLine:
        """An unchecked line as the corrections would have it."""
        readings = [self._reading(glyph, old) for glyph, old in zip(read.line.glyphs(), read.readings)]
        return self.in_conventions(ReadLine(read.line, readings, read.starts))

    def in_conventions(self, read: ReadLine) -> ReadLine:
        """The line with the typist's forms of signs, and spaces beside marks."""
        read = ReadLine(read.line, list(map(self._in_forms, read.readings)), list(read.starts))
        for place, key in _sides_of_marks(read):
            typed = self._spaces.get(key, [])
            if len(typed) >= _HABIT and not 0.1 < sum(typed) / len(typed) < 0.9:
                read.starts[place] = 2 * sum(typed) > len(typed)
        return read

    def _in_forms(self, reading: Reading | None) -> Reading | None:
        if reading is None or reading.source != "decoder" or not self._conventions:
            return reading
        text = "".join(self._conventions.get(sign, sign) for sign in _signs(reading.text))
        return reading if text == reading.text else Reading(text, reading.confidence, "decoder", reading.span)

    def _reading(self, glyph: Glyph, old: Reading | None) -> Reading | None:
        if old and (old.source not in ("decoder", "ocr") or old.span > 1):
            return old
        text = old and old.text
        letter = self._letters.get((self._book.prototypes[glyph.prototype].group, text), Counter())
        shape = self._shapes.get((glyph.prototype, text), Counter())
        for typed, needed in (shape, 1), (letter, _AGREEING):
            winner = _winner(typed)
            if winner and winner != text and typed[winner] >= needed and _winner(letter) == winner:
                return proposal(winner, _CARRIED)
        if old is None or not old.text:
            return old
        by_sign = min(self._trust(sign) for sign in _signs(old.text))
        kept = sum(count for new, count in letter.items() if _plain(new) == _plain(old.text))
        trust = (kept + _PRESUMED * by_sign) / (letter.total() + _PRESUMED)
        return old if trust >= min(old.confidence, _MAJORITY) else proposal(old.text, trust)

    def _trust(self, sign: str) -> float:
        forms = self._signs.get(sign, Counter())
        return 1 - forms[None] / (forms.total() + 4 * _PRESUMED)


def _winner(typed: "Counter[str] | Counter[str | None]") -> str | None:
    return next((text for text, count in typed.items() if count >= _MAJORITY * typed.total()), None)


def _signs(text: str) -> list[str]:
    import regex

    return list(regex.findall(r"\X", text))


def _plain(text: str) -> str:
    """Without what typists differ in, though they see the same sign."""
    marks = next((min(same) for same in _SAME_MARKS if text and text in same), None)
    return marks or unicodedata.normalize("NFKC", text.translate(_SPELT_OUT))


def _sides_of_marks(read: ReadLine) -> Iterable[tuple[int, tuple[str, bool]]]:
    """The places where a mark of punctuation meets a letter, each with the mark and whether that is the side before."""
    texts = [reading.text if reading else "" for reading in read.readings]
    for place, (before, after) in enumerate(zip(texts, texts[1:]), 1):
        if before[-1:].isalpha() and after and after in ",;:!?/.":
            yield place, (after, True)
        elif after[:1].isalpha() and before and before in ",;:!?/":
            yield place, (before, False)
