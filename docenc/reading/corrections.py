"""Carry a person's corrections to the like cases in the rest of the book, without any training.

A correction says that a letter (a group of shapes) which was read one way reads another. Where several agree, the
letter's other glyphs follow. Where they only cast doubt, those glyphs lose confidence, and so are read again with an
open mind and put before the editor sooner. A typist's conventions, such as s for long s, are followed everywhere.
"""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

import regex
from rapidfuzz.distance import Levenshtein

from docenc.document.model import Book, Glyph, Reading
from docenc.document.sources import is_typed
from docenc.document.text import HYPHENS
from docenc.reading.recording import ReadLine, proposal

_AGREEING = 2
"""So many like corrections of a letter carry over to its other glyphs,"""
_MAJORITY = 0.7
"""if they are this share of all that was typed for it."""
_CONCLUSIVE = 4
"""Lines are checked because they are doubtful. So it takes so many corrections to carry over to surer glyphs,"""
_SURER = 0.1
"""those with so much more confidence than any that was corrected."""
_CARRIED = 0.94
"""The most confidence in a reading that is carried over. The reader may still know better."""
_PRESUMED = 0.5
"""A reading is presumed right, with the weight of so many confirmations."""
_HABIT = 3
"""So many marks that are all spaced alike show a convention."""
_ALWAYS = 0.9
_SAME_MARKS = (HYPHENS, "'’ʼ‘", '"“”„')
_SPELT_OUT = str.maketrans({"\N{COMBINING LATIN SMALL LETTER E}": "\N{COMBINING DIAERESIS}", "ꝛ": "r"})


class Corrections:
    """What typed lines show of the readings that their glyphs had before."""

    def __init__(self, book: Book, typed: Iterable[tuple[ReadLine, Sequence[Reading | None]]]) -> None:
        """`typed` has each line as it was typed, and what its glyphs were read as before."""
        self._book = book
        self._letters: dict[tuple[int, str | None], Counter[str]] = defaultdict(Counter)
        self._surest: dict[tuple[int, str], float] = {}
        """The most confidence with which a glyph of each letter was read wrongly."""
        self._signs: dict[str, Counter[str | None]] = defaultdict(Counter)
        """For each sign that was read: how often it was typed as itself, in another form, or not at all."""
        self._changes: set[tuple[str, str] | None] = set()
        self._spaces: dict[tuple[str, bool], list[bool]] = defaultdict(list)
        """For each mark, and whether it is the side before it: whether a space was typed there."""
        for read, earlier in typed:
            for glyph, new, old in zip(read.line.glyphs(), read.readings, earlier):
                if new and new.source != "decoder" and new.span == 1:
                    self._note(glyph, old.text if old else None, new.text)
                    if old and old.text != new.text:
                        letter = book.prototypes[glyph.prototype].group, old.text
                        self._surest[letter] = max(self._surest.get(letter, 0.0), old.confidence)
            for place, key in _sides_of_marks(read):
                self._spaces[key].append(read.starts[place])
        self._conventions = {
            sign: form
            for sign, forms in self._signs.items()
            if (form := _winner(forms)) and form != sign and forms[form] >= _AGREEING
        }

    def _note(self, glyph: Glyph, old: str | None, new: str) -> None:
        self._letters[self._book.prototypes[glyph.prototype].group, old][new] += 1
        self._changes |= _changes(old or "", new)
        for sign in _signs(old or "") if new else ():
            alike = (other for other in (*_signs(new), new) if _plain(other) == _plain(sign))
            self._signs[sign][sign if sign in _signs(new) else next(alike, None)] += 1

    def carried_to(self, read: ReadLine) -> ReadLine:
        """An unchecked line as the corrections would have it."""
        readings = [self._reading(glyph, old) for glyph, old in zip(read.line.glyphs(), read.readings)]
        return self.in_spacing(self.in_forms(ReadLine(read.line, readings, read.starts)))

    def in_forms(self, read: ReadLine) -> ReadLine:
        """The line with the typist's forms of signs."""
        return ReadLine(read.line, list(map(self._in_forms, read.readings)), read.starts)

    def in_spacing(self, read: ReadLine) -> ReadLine:
        """The line with the typist's spaces beside marks of punctuation."""
        read = ReadLine(read.line, read.readings, list(read.starts))
        for place, key in _sides_of_marks(read):
            typed = self._spaces.get(key, [])
            if len(typed) >= _HABIT and max(sum(typed), len(typed) - sum(typed)) >= _ALWAYS * len(typed):
                read.starts[place] = 2 * sum(typed) > len(typed)
        return read

    def _in_forms(self, reading: Reading | None) -> Reading | None:
        if reading is None or reading.source != "decoder" or not self._conventions:
            return reading
        text = "".join(self._conventions.get(sign, sign) for sign in _signs(reading.text))
        return reading if text == reading.text else Reading(text, reading.confidence, "decoder", reading.span)

    def doubted(self, read: ReadLine) -> ReadLine:
        """The line with less confidence in every sign that was corrected, unless that letter was confirmed."""
        readings = list(read.readings)
        for place, (glyph, old) in enumerate(zip(read.line.glyphs(), read.readings)):
            if old and old.text and _is_open(old):
                by_sign = min(self._trust(sign) for sign in _signs(old.text))
                readings[place] = _lowered(old, self._typed_for(glyph, old), by_sign)
        return ReadLine(read.line, readings, read.starts)

    def has_seen(self, old: Sequence[Reading | None], new: Sequence[Reading | None]) -> bool:
        """Whether a person has made this very change of letters."""
        changes = [_changes(a.text, b.text) if a and b else {None} for a, b in zip(old, new)]
        return any(reading and reading.text for reading in old) and all(each <= self._changes for each in changes)

    def _typed_for(self, glyph: Glyph, old: Reading | None) -> Counter[str]:
        return self._letters.get((self._book.prototypes[glyph.prototype].group, old.text if old else None), Counter())

    def _reading(self, glyph: Glyph, old: Reading | None) -> Reading | None:
        if old and not _is_open(old):
            return old
        typed = self._typed_for(glyph, old)
        winner = _winner(typed)
        if winner and winner != (old and old.text) and typed[winner] >= self._needed(glyph, old):
            return proposal(winner, _CARRIED * typed[winner] / (typed.total() + _PRESUMED))
        # Corrections that disagree with each other show a mixed group, and say nothing of this glyph.
        telling = self._needed(glyph, old) == _AGREEING or typed.total() >= _CONCLUSIVE
        return _lowered(old, typed, 1.0) if old and old.text and winner is not None and telling else old

    def _needed(self, glyph: Glyph, old: Reading | None) -> int:
        """How many like corrections carry over to a glyph. A piece of a letter says nothing only in its place."""
        if old is None:
            return 1
        surest = self._surest.get((self._book.prototypes[glyph.prototype].group, old.text), 0.0)
        return _AGREEING if old.text and old.confidence <= surest + _SURER else _CONCLUSIVE

    def _trust(self, sign: str) -> float:
        forms = self._signs.get(sign, Counter())
        return 1 - forms[None] / (forms.total() + 4 * _PRESUMED)


def _is_open(reading: Reading) -> bool:
    return not is_typed(reading) and reading.span == 1


def _lowered(old: Reading, typed: Counter[str], presumed: float) -> Reading:
    """With the confidence that is left by what was `typed` for its letter."""
    kept = sum(count for new, count in typed.items() if _plain(new) == _plain(old.text))
    trust = (kept + _PRESUMED * presumed) / (typed.total() + _PRESUMED)
    return old if trust >= min(old.confidence, _MAJORITY) else proposal(old.text, trust)


def _changes(old: str, new: str) -> set[tuple[str, str] | None]:
    steps = Levenshtein.opcodes(old, new)
    return {(old[s.src_start : s.src_end], new[s.dest_start : s.dest_end]) for s in steps if s.tag != "equal"}


def _winner(typed: "Counter[str] | Counter[str | None]") -> str | None:
    return next((text for text, count in typed.items() if count >= _MAJORITY * typed.total()), None)


def _signs(text: str) -> list[str]:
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
