"""Footnotes: known by their own type, rule or mark, and free to run on to the next page."""

import re

from docenc.structure.areas import TypeArea
from docenc.structure.rows import SMALLER, Row, Rows, margins, pitch_of, type_size

SET_OFF = 1.25  # times the text's pitch: the least step down to notes that have no rule
LONG = 20  # glyphs, from which a line's size can be trusted
AS_LARGE = 0.97  # of the text's size: a long line so large is no note
INSET = 2  # x-heights: small type that keeps so far from both margins is a quotation
RULE_SHARE = 0.1  # of the measure, within which a footnote's rule begins at the margin

_MARK = re.compile(r"[*†‡§‖¹²³⁴-⁹]|[(\[]?(\d{1,3}|[a-z*†])[)\]]")


def find_footnotes(areas: list[TypeArea], rows: Rows) -> None:
    """Mark the notes at the foot of each column."""
    unfinished = False
    for area, following in zip(areas, [*areas[1:], None]):
        carried, unfinished = unfinished, False
        for column in area.text_columns():
            left, right = margins(column)
            rules = [box for box in area.boxes_of("rule") if box[0] < right and box[2] > left]
            for start in range(1, len(column)):
                above, first = column[start - 1], column[start]
                rule = next((box for box in rules if above.y < (box[1] + box[3]) / 2 < first.y), None)
                set_off = first.y - above.y > SET_OFF * min(rows.pitch, pitch_of(column[:start], rows.pitch))
                if not (rule or set_off or first.opens_raised):
                    continue
                text, notes = column[:start], column[start:]
                size = min(max(type_size(text), rows.size if carried or rule else 0), area.size)
                small = type_size(notes) < SMALLER * size and not any(
                    row.glyphs > LONG and row.size > AS_LARGE * size and not row.capitals for row in notes[:2]
                )
                marked = opens_with_mark(first, rows)
                flush_rule = rule is not None and rule[0] - left < RULE_SHARE * (right - left)
                if small and sum(row.glyphs > LONG and row.size > AS_LARGE * size for row in notes) <= len(notes) // 4:
                    known = marked or rule or carried or not _is_extract(text, notes, following, rows)
                else:
                    known = flush_rule and (first.opens_raised or carried)
                tabular = len(notes) > 2 and all(row.tabs for row in notes[:3])
                if known and (marked or not (first.capitals or tabular)):
                    for row in notes:
                        row.role = "footnote"
                    unfinished = not notes[-1].ends_in_mark and right - notes[-1].right < INSET * size
                    break


def opens_with_mark(row: Row, rows: Rows) -> bool:
    """Whether a line begins with a raised sign, or with one that is read as a note's mark, such as "(a)" or "†"."""
    return row.opens_raised or bool(_MARK.match(rows.text(row.line.words[0])))


def _is_extract(text: list[Row], notes: list[Row], following: TypeArea | None, rows: Rows) -> bool:
    """Whether small type at the foot belongs to the text: it follows a heading, is inset, or goes on overleaf."""
    left, right = margins(text + notes)
    above, size = text[-1], type_size(notes)
    under_heading = min(above.left - left, right - above.right) > 2 * INSET * rows.size
    inset = (
        min(row.left for row in notes) - left > INSET * rows.size
        and right - max(r.right for r in notes) > INSET * rows.size
    )
    overleaf = following.rows()[:2] if following else []
    goes_on = bool(overleaf) and type_size(overleaf) < size / SMALLER and type_size(overleaf) < SMALLER * rows.size
    return under_heading or inset or goes_on
