"""Footnotes: known by their own type, rule or mark, and free to run on to the next page."""

import re
from collections.abc import Iterator
from itertools import pairwise

from docenc.structure.areas import FEW, TypeArea
from docenc.structure.rows import LONG, MARK_FOOT, SMALLER, Row, Rows, is_centred, margins, pitch_of, type_size

SET_OFF = 1.25  # times the text's pitch: the least step down to notes that have no rule
HARDLY_SMALLER = 0.955  # of the text's size: enough for notes that have a mark
AS_LARGE = 0.97  # of the text's size: a long line so large is no note
MISMEASURED = 0.15  # of the lines of notes may seem as large
ANNOUNCED = 1.9  # times the pitch: small type that follows a short line sooner is what it announced
INSET = 2  # x-heights: small type that keeps so far from both margins is a quotation
RULE_SHARE = 0.1  # of the measure, within which a footnote's rule begins at the margin

_QUOTE_GLYPHS = 2  # in a quotation mark, at most
_SIGNS = tuple("*†‡")
_MARK = re.compile(r"[*†‡§‖¹²³⁴-⁹]|[(\[]?(\d{1,3}|[a-z*†])[)\]]|\d{1,3}$")


def find_footnotes(areas: list[TypeArea], rows: Rows) -> None:
    """Mark the notes at the foot of each column."""
    unfinished = False
    for area, following in zip(areas, [*areas[1:], None]):
        carried, unfinished = unfinished, False
        for column in area.text_columns():
            notes = next(_candidates(column, area, following, carried, rows), [])
            for row in notes:
                row.role = "footnote"
            if notes:
                unfinished = not notes[-1].ends_in_mark and margins(column)[1] - notes[-1].right < INSET * rows.size


def _candidates(
    column: list[Row], area: TypeArea, following: TypeArea | None, carried: bool, rows: Rows
) -> Iterator[list[Row]]:
    """The ends of a column that pass for notes, the longest first. `carried` says that the last page's runs on."""
    left, right = margins(column)
    rules = [box for box in area.boxes_of("rule") if box[0] < right and box[2] > left]
    pitch = min(rows.pitch, pitch_of(column, rows.pitch) / SMALLER)
    for start, (above, first) in enumerate(pairwise(column), 1):
        # A rule that lies right under a line underlines it.
        rule = next((box for box in rules if above.y + above.size / 2 < (box[1] + box[3]) / 2 < first.y), None)
        under_catchword = above.left > (left + right) / 2 and right - above.right < INSET * rows.size
        lone = first is column[-1] and is_centred(first, (left, right), rows.size) and _opens_lifted(first, rows)
        signed = first.opens_raised or lone or rows.text(first.line.words[0][:1]) in _SIGNS
        if not (rule or first.y - above.y > SET_OFF * pitch or under_catchword or signed):
            continue
        text, notes = column[:start], column[start:]
        marked = lone or opens_with_mark(first, rows)
        tabular = len(notes) > FEW - 1 and all(row.tabs for row in notes[:FEW])
        titled = any(row.capitals and row.letters > LONG / 2 and row.size >= rows.size for row in notes)
        if all(row.capitals for row in text) or titled or not marked and (first.capitals or tabular):
            continue
        size = min(max(type_size(text), rows.size if carried or rule else 0), area.size)
        large = [row.glyphs > LONG and row.size > AS_LARGE * size and not row.capitals for row in notes]
        if (
            type_size(notes) < (HARDLY_SMALLER if marked else SMALLER) * size
            and not any(large[:2])
            and sum(large) <= MISMEASURED * len(notes)
        ):
            if marked or rule or carried or not _is_extract(text, notes, following, rows):
                yield notes
        elif rule and rule[0] - left < RULE_SHARE * (right - left) and (first.opens_raised or carried):
            yield notes


def opens_with_mark(row: Row, rows: Rows) -> bool:
    """Whether a line begins with a raised sign, or with one that is read as a note's mark, such as "(a)" or "†"."""
    raised = row.opens_raised or any("raised" in glyph.styles for glyph in row.line.glyphs()[:2])
    return raised or bool(_MARK.match(rows.text(row.line.words[0])))


def _opens_lifted(row: Row, rows: Rows) -> bool:
    """Whether its first word is several raised bits, as a broken star is, and no quotation mark."""
    word = row.line.words[0]
    raised = all(rows.extent(glyph, row)[1] > MARK_FOOT for glyph in word)
    return raised and len(word) > _QUOTE_GLYPHS


def _is_extract(text: list[Row], notes: list[Row], following: TypeArea | None, rows: Rows) -> bool:
    """Whether small type at the foot belongs to the text: it is announced, is inset, or goes on overleaf."""
    left, right = margins(text + notes)
    above, size = text[-1], type_size(notes)
    under_heading = min(above.left - left, right - above.right) > 2 * INSET * rows.size
    inset = (
        min(row.left for row in notes) - left > INSET * rows.size
        and right - max(r.right for r in notes) > INSET * rows.size
    )
    overleaf = following.rows()[:2] if following else []
    goes_on = bool(overleaf) and type_size(overleaf) < size / SMALLER and type_size(overleaf) < SMALLER * rows.size
    announced = right - above.right > INSET * rows.size
    return under_heading or inset or goes_on or announced and notes[0].y - above.y < ANNOUNCED * rows.pitch
