"""Plays and other dialogues: speeches, their speakers, and stage directions.

A speaker is learnt from the book: a name that opens lines, stands out from the text by its type or by having a line to
itself, and takes turns with another.
"""

from collections import Counter
from collections.abc import Hashable
from typing import NamedTuple

from docenc.structure.areas import TypeArea
from docenc.structure.rows import CAPITAL, FLUSH, INDENT, LARGER, Row, Rows, broken_early, is_centred
from docenc.structure.spelling import spelling

_TEXT = ("body", "verse", "quotation", "heading", "list", "glossary", "dateline")
_NAME_WORDS = 3  # in a speaker's name, at most
_TURNS = 2  # times that speakers come back on a page of a play, at least
_DEEP = 6  # x-heights: a line that is inset so far is not merely indented
_SET_OFF = 1.3  # times the pitch: a step with space in it
_VERSES = 2  # lines after the first that show a speech to be in verse
_BRACKET = -0.1, 0.7  # x-heights: its foot is under the first, and it is narrower than the second


class _Cue(NamedTuple):
    """The start of a row, if it may be a speaker's name."""

    name: Hashable
    words: int
    stands_out: bool
    closed: bool
    """It ends in a stop or a colon, or with its line."""


def find_plays(areas: list[TypeArea], rows: Rows) -> None:
    """Mark the speeches and directions on the pages where speakers take turns, and on those that lead on from them."""
    cues = [_cues(area, rows) for area in areas]
    uses = Counter(cue.name for own in cues for cue in own.values() if cue.closed)
    plain = [[cue.name for cue in own.values() if cue.stands_out and cue.closed] for own in cues]
    staged = [_turns(names) >= _TURNS for names in plain]
    cast = {name for names, is_staged in zip(plain, staged) if is_staged for name in names if uses[name] > 1}
    for order in (range(1, len(areas)), range(len(areas) - 2, -1, -1)):
        for page in order:
            staged[page] |= staged[page - order.step] and not cast.isdisjoint(plain[page])
    speaking = False
    for area, own, is_staged in zip(areas, cues, staged):
        for row, cue in own.items() if is_staged else ():
            whole_line = cue.words == len(row.words)
            recurs = uses[cue.name] > 1 and cue.closed and (row.opens_tall or cue.stands_out)
            new = cue.stands_out and cue.closed and cue.words == 1 and not whole_line
            row.label = cue.words * (recurs or new or cue.name in cast and cue.stands_out)
        speaking = is_staged and _mark_page(area, own, speaking, rows)


def _turns(names: list[Hashable]) -> int:
    """How often a speaker comes back after another. The headwords of a dictionary never do."""
    return sum(name != names[place - 1] and name in names[:place] for place, name in enumerate(names))


def _cues(area: TypeArea, rows: Rows) -> dict[Row, _Cue]:
    found = {}
    for column in area.columns:
        own = [row for row in column if row.role in _TEXT]
        for above, row in zip([None, *own], own):
            may_begin = above is None or not above.hyphenated and (above.ends_in_mark or _has_room(above, row, own))
            if may_begin and row.size < LARGER * area.size and (cue := _cue(row, rows)):
                found[row] = cue
    return found


def _has_room(above: Row, row: Row, column: list[Row]) -> bool:
    return abs(row.left - above.left) > INDENT * row.size or broken_early(above, row, max(r.right for r in column))


def _cue(row: Row, rows: Rows) -> _Cue | None:
    words = row.line.words
    if row.role == "heading" and len(words) <= _NAME_WORDS and row.letters > 2:
        return _Cue(spelling(rows.book, row.line.glyphs()), len(words), row.capitals, True)
    if len(words) == 1:
        return None
    stands_out = [_stands_out(row, place, rows) for place in range(min(len(words) - 1, _NAME_WORDS))]
    for count, word in enumerate(words[: len(stands_out)], 1):
        if len(word) > 1 and rows.is_stop(word[-1], row) and (count == 1 or all(stands_out[:count])):
            name = [glyph for own in words[:count] for glyph in own][:-1]
            return _Cue(spelling(rows.book, name), count, stands_out[0], True)
    return _Cue(spelling(rows.book, words[0]), 1, True, False) if stands_out[0] else None


def _stands_out(row: Row, place: int, rows: Rows) -> bool:
    """Whether a word has a style, or is in capitals amid small letters."""
    word = row.line.words[place]
    if word[len(word) // 2].styles:
        return True
    return not row.capitals and len(word) > 3 and all(rows.extent(glyph, row)[0] > CAPITAL for glyph in word[:-1])


def _mark_page(area: TypeArea, cues: dict[Row, _Cue], speaking: bool, rows: Rows) -> bool:
    """`speaking` says that a speech may go on from the page before. Returns the same for the page after."""
    for column in area.columns:
        own = [row for row in column if row.role in _TEXT]
        edges = area.margins_at(own) if own else (0, 0)
        speeches: list[list[Row]] = [[]]
        for above, row in zip([None, *own], own):
            row.label *= row in cues
            if not row.label and _is_direction(row, above, edges, rows):
                goes_on = above is not None and above.role == "stage-direction" and not _ends(above, row, rows)
                row.role, row.line.starts_paragraph = "stage-direction", not goes_on
                speeches.append([])
            elif row.label:
                speaking = True
                speeches.append([row])
            elif row.role == "heading":
                speaking = False
            elif speaking:
                speeches[-1].append(row)
        for speech in filter(None, speeches):
            _mark_speech(speech, speech[0] is own[0], edges[1])
    return speaking


def _mark_speech(speech: list[Row], opens_column: bool, margin: float) -> None:
    """A speech in verse keeps its lines. In prose, a line that was broken early ends a paragraph."""
    in_verse = sum(row.role == "verse" and row.opens_tall and not row.label for row in speech) >= _VERSES
    for above, row in zip([None, *speech], speech):
        if in_verse and row.role == "verse":
            continue
        if above is None:
            row.line.starts_paragraph = bool(row.label) or not opens_column
        else:
            name_alone = above.label == len(above.words)
            ended = broken_early(above, row, margin) and not above.hyphenated
            row.line.starts_paragraph = above.role == "verse" or ended and not name_alone
        row.role, row.level = "speech", 0


def _is_direction(row: Row, above: Row | None, edges: tuple[float, float], rows: Rows) -> bool:
    """In brackets or in italic, and set apart: centred, at the right, or after a space. An act's title is none."""
    if row.capitals or _is_title(row, rows):
        return False
    if above is not None and above.role == "stage-direction" and not _ends(above, row, rows):
        return True
    at_right = row.left - edges[0] > _DEEP * row.size and edges[1] - row.right < _DEEP * row.size
    spaced = above is not None and row.y - above.y > _SET_OFF * rows.pitch
    top, foot, width = rows.extent(row.line.words[0][0], row)
    bracket = top > CAPITAL and foot < _BRACKET[0] and width < _BRACKET[1]
    italic = "italic" in row.line.words[0][-1].styles or row.has_style("italic")
    apart = at_right or is_centred(row, edges, rows.size)
    return (bracket or italic) and (
        apart or spaced and (row.left - edges[0] < FLUSH * row.size or row.has_style("italic"))
    )


def _is_title(row: Row, rows: Rows) -> bool:
    """Whether a row begins with a word in capitals, as "SCENE, a Garden" does."""
    first = row.line.glyphs()[:4]
    return len(first) == 4 and all(
        rows.extent(glyph, row)[0] > CAPITAL and not glyph.styles.count("italic") for glyph in first
    )


def _ends(direction: Row, row: Row, rows: Rows) -> bool:
    return (
        direction.ends_in_mark
        and not direction.hyphenated
        or row.y - direction.y > _SET_OFF * rows.pitch
        or (direction.width < row.width and not row.has_style("italic"))
    )
