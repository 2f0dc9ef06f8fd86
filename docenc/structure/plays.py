"""Plays and other dialogues: speeches, their speakers, and stage directions.

A speaker is learnt from the book: a name that opens lines, stands out from the text by its type or by having a line to
itself, and takes turns with another.
"""

from collections import Counter
from collections.abc import Hashable
from typing import NamedTuple

from docenc.structure.areas import LISTS, TypeArea
from docenc.structure.rows import CAPITAL, INDENT, LARGER, Row, Rows, broken_early, is_centred
from docenc.structure.spelling import spelling

_TEXT = ("body", "verse", "quotation", "heading", "list", "glossary", "dateline")
_NAME_WORDS = 3  # in a speaker's name, at most
_TURNS = 2  # times that speakers come back on a page of a play, at least
_RETURNING = 0.25  # and the least share of its speeches that those are
_DEEP = 6  # x-heights: a line that is inset so far is not merely indented
_SET_OFF = 1.3  # times the pitch: a step with space in it
_VERSES = 2  # lines after the first that show a speech to be in verse
_BRACKET_FOOT = -0.1  # x-heights: an opening bracket reaches under this
_BRACKET_WIDTH = 0.7  # x-heights, at most
_TITLE_LETTERS = 4  # capitals in a row that begin a title


class _Cue(NamedTuple):
    """The start of a row, if it may be a speaker's name."""

    name: Hashable
    words: int
    stands_out: bool
    closed: bool
    """It ends in a stop or a colon, or with its line."""
    indented: bool = False


def find_plays(areas: list[TypeArea], rows: Rows) -> None:
    """Mark the speeches and directions on the pages where speakers take turns, and on those that lead on from them."""
    cues = [_cues(area, rows) for area in areas]
    uses = Counter(cue.name for own in cues for cue in own.values() if cue.closed)
    plain = [[cue.name for cue in own.values() if cue.stands_out and cue.closed] for own in cues]
    staged = [_turns(names) >= max(_TURNS, _RETURNING * len(names)) for names in plain]
    cast = {name for names, is_staged in zip(plain, staged) if is_staged for name in names if uses[name] > 1}
    for order in (range(1, len(areas)), range(len(areas) - 2, -1, -1)):
        for page in order:
            staged[page] |= staged[page - order.step] and not cast.isdisjoint(plain[page])
    speaking = False
    for area, own, is_staged in zip(areas, cues, staged):
        for row, cue in own.items() if is_staged else ():
            if cue.words == len(row.words):
                known = cue.stands_out and uses[cue.name] > 1
            elif cue.stands_out:
                known = cue.name in cast or cue.indented or cue.closed and (cue.words == 1 or uses[cue.name] > 1)
            else:
                known = uses[cue.name] > 1 and row.opens_tall
            row.label = cue.words * known
        speaking = is_staged and _mark_page(area, own, speaking, rows)


def _turns(names: list[Hashable]) -> int:
    """How often a speaker comes back after another. The headwords of a dictionary never do."""
    return sum(name != names[place - 1] and name in names[:place] for place, name in enumerate(names))


def _cues(area: TypeArea, rows: Rows) -> dict[Row, _Cue]:
    found = {}
    for column in area.columns:
        own = [row for row in column if row.role in _TEXT]
        left, right = area.margins_at(own) if own else (0, 0)
        for above, row in zip([None, *own], own):
            may_begin = above is None or not above.hyphenated and (above.ends_in_mark or _has_room(above, row, right))
            may_begin = row.line.starts_paragraph if row.role in LISTS else may_begin
            if may_begin and row.size < LARGER * area.size and (cue := _cue(row, rows)):
                inset = (row.left - left) / row.size
                if inset < _DEEP or cue.words == len(row.words):
                    found[row] = cue._replace(indented=inset > INDENT and row.role == "body")
    return found


def _has_room(above: Row, row: Row, margin: float) -> bool:
    return abs(row.left - above.left) > INDENT * row.size or broken_early(above, row, margin)


def _cue(row: Row, rows: Rows) -> _Cue | None:
    words = row.line.words
    if row.role == "heading" and len(words) <= _NAME_WORDS and row.letters > 2:
        return _Cue(
            spelling(rows.book, row.line.glyphs()), len(words), row.capitals or row.has_style("small-caps"), True
        )
    if len(words) == 1:
        return None
    stands_out = [rows.stands_out(words[place], row) for place in range(min(len(words) - 1, _NAME_WORDS))]
    for count, word in enumerate(words[: len(stands_out)], 1):
        if len(word) > 1 and rows.is_stop(word[-1], row) and (count == 1 or all(stands_out[:count])):
            name = [glyph for own in words[:count] for glyph in own][:-1]
            return _Cue(spelling(rows.book, name), count, stands_out[0], True)
    return _Cue(spelling(rows.book, words[0]), 1, True, False) if stands_out[0] else None


def _mark_page(area: TypeArea, cues: dict[Row, _Cue], speaking: bool, rows: Rows) -> bool:
    """`speaking` says that a speech may go on from the page before. Returns the same for the page after."""
    for column in area.columns:
        own = [row for row in column if row.role in _TEXT]
        edges = area.margins_at(own) if own else (0, 0)
        speeches: list[list[Row]] = [[]]
        for above, row in zip([None, *own], own):
            row.label *= row in cues  # a list's mark is no speaker
            if not row.label and _is_direction(row, above, edges, rows):
                row.role, row.level = "stage-direction", 0
                row.line.starts_paragraph = not _goes_on(above, row, rows)
                speeches.append([])
            elif row.label:
                speaking = True
                speeches.append([row])
            elif row.role == "heading" and not (speeches[-1] and _is_close(speeches[-1][-1], row, rows)):
                speaking = False
                speeches.append([])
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
    if _goes_on(above, row, rows):
        return True
    top, foot, width = rows.extent(row.line.words[0][0], row)
    bracket = top > CAPITAL and foot < _BRACKET_FOOT and width < _BRACKET_WIDTH
    apart = row.role == "heading" or row.left - edges[0] > _DEEP * row.size and not row.displaced
    if row.has_style("italic") or bracket:
        spaced = above is not None and not _is_close(above, row, rows)
        return apart or spaced or is_centred(row, edges, rows.size)
    return apart and "italic" in row.line.words[0][-1].styles  # names are roman within italic


def _is_title(row: Row, rows: Rows) -> bool:
    """Whether a row begins with a word in upright capitals, as "SCENE, a Garden" does."""
    first = row.line.glyphs()[:_TITLE_LETTERS]
    return all(rows.extent(glyph, row)[0] > CAPITAL and "italic" not in glyph.styles for glyph in first)


def _is_close(above: Row, row: Row, rows: Rows) -> bool:
    return row.y - above.y < _SET_OFF * rows.pitch


def _goes_on(above: Row | None, row: Row, rows: Rows) -> bool:
    """Whether a row is the rest of a direction above it."""
    if above is None or above.role != "stage-direction" or not _is_close(above, row, rows):
        return False
    return above.hyphenated or not above.ends_in_mark and (row.width < above.width or row.has_style("italic"))
