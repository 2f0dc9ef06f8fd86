"""Which lines end in a hyphen, which of those hyphens belong to their words, and which words are divided without one.

`find_hyphens` tells the rows, where the other rules may overrule it. `write_hyphens` then puts the result into the
lines, and leaves alone what a person has settled.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np

from docenc.document.model import Book, Line
from docenc.document.sources import DOUBTFUL, SURE, is_typed
from docenc.document.text import HYPHENS, word_text
from docenc.geometry.boxes import heights, widths
from docenc.language.lexicon import fold
from docenc.layout.arrays import Setting
from docenc.structure.divisions import is_checked
from docenc.structure.rows import Rows
from docenc.structure.spelling import count_words, spelling

# The bounds of a hyphen's foot, head and width, in x-heights:
BAR = (0.15, 0.6), (0, 0.95), (0.25, 1.1)
ANY_FORM = (-0.15, 0.7), (0.55, 1.2), (0.2, 0.8)
NARROW = 0.3, 0.6  # the width of a double hyphen: more than a colon's, and less than most letters'
DOUBLE = 0.5  # the least height of a double hyphen
WIDE = 0.33  # of its height: its least width, which is more than a colon's
USUAL = 0.25  # of all hyphenated lines end in the book's usual sign
UNMARKED = 0.02  # of the lines divide a word with no hyphen, at least, in a book whose printer did so
HANGING = 0.1  # a sign whose foot is so far above the baseline is no letter or stop
WORN = 0.45  # by which an impression of the hyphen may differ from the usual one, in any measure
HABIT = 0.6  # of a letter's uses are at line ends, if it is the hyphen
FEWEST = 3  # uses that show such a habit
RARE = 0.04  # of the lines end in a hyphen, at least, where words are divided at all

LIKELY = 0.7  # the confidence from which two halves are taken to be read right
COMPOUND = 1e-3  # a word that is rarer than its rarer half by this factor is a misspelling in the word list
SHORTEST_HALF = 3  # letters; shorter halves are words by chance
CONJUNCTIONS = ("and", "or", "nor", "und", "oder", "bis", "sowie", "et", "ou", "och", "og", "eller")
_RUNNING = ("body", "quotation", "verse", "speech", "list", "glossary", "index")

MISREAD_HYPHENS = HYPHENS | {"=", "\N{EN DASH}"}
"""What a hyphen may be read as: a double one looks like the one sign, and a long one like the other."""


def find_hyphens(book: Book, setting: Setting, rows: Rows) -> None:
    """A hyphen is a short bar at half height, or a small sign of any form that is seldom seen but at line ends.

    A sure reading knows better.
    """
    last = setting.starts[1:] - 1 if book.direction == "ltr" else setting.starts[:-1]
    shape, group = setting.shapes[last], setting.group[last]
    top, bottom, wide = -shape[:, 1], -shape[:, 3], widths(shape)

    def within(bounds: tuple[tuple[float, float], ...]) -> np.ndarray:
        return np.all([(low < side) & (side < high) for side, (low, high) in zip((bottom, top, wide), bounds)], axis=0)

    bar, small = within(BAR) & (heights(shape) < 1.3 * wide), within(ANY_FORM) & (top + bottom > 0.75)
    at_ends, anywhere = np.bincount(group)[group], np.bincount(setting.group)[group]
    at_home = at_ends > HABIT * anywhere
    habitual = small & at_home & (bottom > HANGING)
    # The commonest such letter is the book's hyphen, however it stands. Where bars are the custom, it is a colon.
    votes = np.bincount(group[(small | bar) & at_home], minlength=1)
    if votes.max() >= max(FEWEST, RARE * len(last), bar.sum() / 2):
        own = group == votes.argmax()
        near = [abs(side - np.median(side[own])) for side in (bottom, top, wide)]
        habitual = (own & (np.max(near, axis=0) < WORN)) | (habitual & (np.max(near, axis=0) < WORN / 2))
    free = set(map(id, _free_lines(book)))
    for line, hyphen in zip(setting.lines, (bar | habitual).tolist()):
        reading = book.reading(line.words[-1][-1])
        if reading and reading.text[-1:] in HYPHENS:
            hyphen = True
        elif reading and reading.text and reading.confidence >= SURE:
            hyphen = hyphen and reading.text in "=–"
        settled = line.hyphenated or line.divided
        rows[id(line)].hyphenated = hyphen and len(line.words[-1]) > 1 if id(line) in free else settled


def write_hyphens(book: Book, rows: Rows, lexicon: Mapping[str, float] | None) -> None:
    """Set each line's `hyphenated`, `keeps_hyphen` and `divided`. `lexicon` is None in a book that is not yet read."""
    for line in _free_lines(book):
        line.hyphenated = id(line) in rows and rows[id(line)].hyphenated
        line.keeps_hyphen = False
        line.divided &= is_typed(book.reading(line.words[-1][-1])) and not line.hyphenated
    if lexicon is not None:
        _mark_compounds(book, lexicon)
    confirm_hyphens(book)


def confirm_hyphens(book: Book) -> None:
    """Hold the line ends against the book's own habits: its usual hyphen, and its spelling inside lines."""
    _clear_false_hyphens(book)
    unbroken, inside = count_words(book)
    bare = []
    for line, following in _followed(book):
        first, second = line.words[-1], following.words[0]
        if line.hyphenated:
            line.keeps_hyphen |= (
                unbroken[spelling(book, first + second)] > unbroken[spelling(book, first[:-1] + second)]
            )
        elif not is_checked(line) and not following.starts_paragraph and min(len(first), len(second)) > 1:
            # Early printers left hyphens out. The book has the two as one word, and not both as words.
            whole = inside[spelling(book, first + second)]
            closed = (reading := book.reading(first[-1])) is not None and not reading.text.isalpha()
            if whole and not closed and whole > min(inside[spelling(book, half)] for half in (first, second)):
                bare.append(line)
    if len(bare) > max(UNMARKED * sum(len(page.lines()) for page in book.pages), 2):
        for line in bare:
            line.divided = True


def _free_lines(book: Book) -> list[Line]:
    """The lines whose ends no person has settled."""
    return [line for page in book.pages if not page.corrected for line in page.lines() if not is_checked(line)]


def _clear_false_hyphens(book: Book) -> None:
    """A hyphen leaves the reflowed text, so a wrong mark must not cost a colon.

    The glyph must be read as a hyphen. Or, unless it is surely read as something else, it must be the book's usual
    sign, hang clear of the baseline, or be wider than a colon in a book whose hyphens are double.
    """
    lines = [line for line in _free_lines(book) if line.hyphenated]
    if not lines:
        return
    size = book.metrics.x_height
    signs = [book.prototypes[line.words[-1][-1].prototype] for line in lines]
    boxes = [[side / max(size, 1) for side in sign.outline.bounds] for sign in signs]
    double = sum(top - foot > DOUBLE for _, foot, _, top in boxes) > USUAL * len(signs)
    groups = Counter(sign.group for sign in signs)
    for line, sign, (left, foot, right, top) in zip(lines, signs, boxes):
        reading = book.reading(line.words[-1][-1])
        if reading and reading.text and (reading.confidence >= SURE or reading.text[-1] in MISREAD_HYPHENS):
            likely = reading.text[-1] in MISREAD_HYPHENS
        else:
            shaped = foot > HANGING / 2 or double and right - left > WIDE * (top - foot)
            likely = groups[sign.group] > max(USUAL * len(signs), 2) or shaped and top < ANY_FORM[1][1]
        line.hyphenated = likely and len(line.words[-1]) > 1
        line.keeps_hyphen &= line.hyphenated


def _mark_compounds(book: Book, lexicon: Mapping[str, float]) -> None:
    """Mark the hyphens that belong to their words, by the book's own spelling and else by the word list.

    One that stands for the end of a compound, as in "wheat- and barley-fields", ceases to join its line to the next.
    """
    lines = [line for page in book.pages for line in page.lines()]
    used = Counter(
        _bare(word_text(book, word)) for line in lines for word in line.words[: -1 if line.hyphenated else None]
    )
    for line, following in _followed(book):
        if not line.hyphenated and (is_checked(line) or not _is_misread(book, line, following, lexicon)):
            continue
        line.hyphenated = True
        first, second = word_text(book, line.words[-1][:-1]), word_text(book, following.words[0])
        head, tail = _bare(first), _bare(second)
        if not head or not tail:
            continue
        whole = lexicon.get(head.rpartition("-")[2] + tail.partition("-")[0], 0.0)
        halves = [lexicon.get(half, 0.0) for half in (head.rpartition("-")[2], tail.partition("-")[0])]
        unknown = not used[head + tail] and whole <= COMPOUND * min(halves)
        readings = [book.reading(glyph) for glyph in line.words[-1][:-1] + following.words[0]]
        unknown &= all(reading and reading.confidence >= LIKELY for reading in readings)
        sign = book.reading(line.words[-1][-1])
        speck = sign is not None and not sign.text and first[-1] not in HYPHENS
        if unknown and all(halves) and (speck or tail in CONJUNCTIONS and len(head) >= SHORTEST_HALF):
            line.hyphenated = line.keeps_hyphen = is_checked(line)
        elif used[head + tail] or used[f"{head}-{tail}"]:
            line.keeps_hyphen = used[f"{head}-{tail}"] > used[head + tail]
        else:
            figures = head[-1].isdigit() and tail[0].isdigit()
            name = first[-1].islower() and second[0].isupper() and second[1:2].islower() and bool(halves[1])
            words = all(halves) and (min(len(head), len(tail)) >= SHORTEST_HALF or "-" in head + tail)
            line.keeps_hyphen = figures or unknown and (name or words and _hyphenates(book))


def _is_misread(book: Book, line: Line, following: Line, lexicon: Mapping[str, float]) -> bool:
    """Whether a line ends in a small sign of no sure reading, without which the two halves make a word."""
    *half, sign = line.words[-1]
    reading = book.reading(sign)
    left, bottom, right, top = (side / book.metrics.x_height for side in book.prototypes[sign.prototype].outline.bounds)
    shaped = ANY_FORM[1][0] < top < ANY_FORM[1][1] and NARROW[0] < right - left < NARROW[1] and bottom < ANY_FORM[0][1]
    if not shaped or len(half) < 2 or reading and reading.confidence >= DOUBTFUL:
        return False
    head, tail, printed = (_bare(word_text(book, word)) for word in (half, following.words[0], line.words[-1]))
    apart = max(lexicon.get(head, 0.0), lexicon.get(printed, 0.0)) * lexicon.get(tail, 0.0)
    return word_text(book, following.words[0])[:1].islower() and lexicon.get(head + tail, 0.0) > apart


def _hyphenates(book: Book) -> bool:
    """Whether the book's language parts its compounds. In the others, any two words may be written as one."""
    return (book.language or "")[:2] not in ("de", "nl", "sv", "da", "nb", "no", "fi", "is", "hu")


def _bare(word: str) -> str:
    """A word as it is looked up, with a plain hyphen for any other and no marks around it."""
    return re.sub(r"^[\W_]+|[\W_]+$", "", "".join("-" if letter in HYPHENS else letter for letter in fold(word)))


def _followed(book: Book) -> Iterator[tuple[Line, Line]]:
    """Each line that may be revised, with the line that goes on with its text."""
    waiting: dict[tuple[int, str], Line] = {}
    for page in book.pages:
        if page.missing or page.follows_gap:
            waiting.clear()
        for block in page.blocks:
            stream = page.strand, "body" if block.role in _RUNNING else block.role
            for line in block.lines if block.role not in ("noise", "drop-capital") else ():
                if stream in waiting:
                    yield waiting.pop(stream), line
                if not page.corrected:
                    waiting[stream] = line
