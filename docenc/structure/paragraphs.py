"""Where paragraphs, stanzas and notes start."""

from itertools import groupby

from docenc.document.model import Figure
from docenc.structure.areas import TypeArea
from docenc.structure.footnotes import opens_with_mark
from docenc.structure.rows import FLUSH, INDENT, Row, Rows, broken_early, margins

GAP = 1.35  # times the step between the lines around: a step with space in it
NOTES_APART = 1.1  # times the body's pitch: the lines of one note are closer
DEEPEST_INDENT = 12  # x-heights
SHORT = 2  # x-heights that the last line of a paragraph leaves free, in justified text
RAGGED_SHORT = 8  # and in ragged text
JUSTIFIED = 0.4  # of the lines end under the one before, in justified text
_MARKED = ("table", "contents", "list", "glossary", "index", "speech", "stage-direction")
"""The roles whose first lines are marked when they are found."""
_INTERRUPTING = ("heading", "verse", "dateline", "scene-break", *_MARKED[1:])


def mark_paragraphs(areas: list[TypeArea], rows: Rows) -> None:
    """Mark the first line of each paragraph, stanza, note and heading. They run on over columns and pages."""
    for strand in sorted({area.page.strand for area in areas}):
        _mark_strand([area for area in areas if area.page.strand == strand], rows)


def _mark_strand(areas: list[TypeArea], rows: Rows) -> None:
    ended = {"body": True, "quotation": True, "footnote": True}  # whether each has come to the end of a paragraph
    before = ""
    for area in areas:
        initial, noted = False, False
        for item in area.page.items:
            if isinstance(item, Figure) or item.role in ("drop-capital", "noise", "notice", "as-printed"):
                initial |= item.role in ("initial", "drop-capital")
                continue
            own = rows.of(item.lines)
            if item.role == "footnote":
                ended["footnote"], noted = _mark_notes(own, area.edges_of(own)[1], not ended["footnote"], rows), True
            elif item.role in ("body", "quotation"):
                other = "quotation" if item.role == "body" else "body"
                edges = area.edges_of(own) if item.role == "body" else margins(own)
                ended[item.role] = _mark_prose(own, edges, not ended[item.role] and not initial, rows)
                ended[other], initial = True, False
            elif item.role == "verse":
                _mark_stanzas(own, before == "verse" and not initial)
                initial = False
            elif item.role not in _MARKED:
                for index, (line, gap) in enumerate(zip(item.lines, _after_gaps(own))):
                    line.starts_paragraph = index == 0 or gap
            if item.role in _INTERRUPTING or item.role == "table" and area.rows("body"):
                ended["body"] = ended["quotation"] = True
            before = item.role if item.role in (*_INTERRUPTING, "body", "quotation", "table") else before
        ended["footnote"] |= not noted and bool(area.rows("body", "verse"))


def _after_gaps(rows: list[Row]) -> list[bool]:
    """Which rows have more space above them than the rows around have."""
    steps = [row.y - above.y for above, row in zip(rows, rows[1:])]
    nearby = (sorted(steps[max(index - 2, 0) : index + 3]) for index in range(len(steps)))
    return [False, *(step > GAP * near[(len(near) - 1) // 2] for step, near in zip(steps, nearby))]


def _mark_stanzas(rows: list[Row], goes_on: bool) -> None:
    """A stanza begins after a space. At the top of a page, only an even length of the stanzas could tell."""
    for row, gap in zip(rows, _after_gaps(rows)):
        row.line.starts_paragraph = gap or row.label > 0
    lengths = [len(list(run)) for starts, run in groupby(row.line.starts_paragraph for row in rows[1:]) if not starts]
    rows[0].line.starts_paragraph = not goes_on or rows[0].label > 0 or len(lengths) > 1 and lengths[0] == lengths[1]


def _mark_notes(own: list[Row], margin: float, runs_on: bool, rows: Rows) -> bool:
    """Mark where each footnote starts, whether its first line hangs or is indented; and say if the last one ends."""
    right = max(margins(own)[1], margin)
    closest = min((row.y - above.y for above, row in zip(own, own[1:])), default=0)
    own[0].line.starts_paragraph = not runs_on or opens_with_mark(own[0], rows)
    first = own[0] if own[0].line.starts_paragraph else None
    for above, row in zip(own, own[1:]):
        as_first = first is not None and abs(row.left - first.left) < FLUSH * row.size < abs(row.left - above.left)
        after_end = above.ends_in_mark and as_first or broken_early(above, row, right)
        spaced = row.y - above.y > min(GAP * closest, NOTES_APART * rows.pitch)
        starts = after_end or spaced or above.ends_in_mark and opens_with_mark(row, rows)
        above.hyphenated &= not (broken_early(above, row, right) and opens_with_mark(row, rows))
        row.line.starts_paragraph = starts and not above.hyphenated
    return not own[-1].hyphenated and (own[-1].ends_in_mark or right - own[-1].right > SHORT * rows.size)


def _mark_prose(own: list[Row], edges: tuple[float, float], runs_on: bool, rows: Rows) -> bool:
    """Mark a block's paragraphs, and say whether its last line ends one.

    Margins are taken from the lines nearby, since they move around pictures and quotations, and on a curved page.
    """
    gaps, (start, measure) = _after_gaps(own), edges
    justified = sum(abs(a.right - b.right) < a.size for a, b in zip(own, own[1:])) > JUSTIFIED * len(own)
    short = False
    for index, row in enumerate(own):
        line, around = row.line, own[max(index - 1, 0) : index] + own[index + 1 : index + 3]
        indent = row.left - min((other.left for other in around), default=start)
        if index == 0 and all(abs(other.left - row.left) < FLUSH * row.size for other in around[:1]):
            indent = min(indent, row.left - start) if runs_on and len(around) > 1 else row.left - start
        indented = INDENT * row.size < indent < DEEPEST_INDENT * row.size and not row.displaced
        above = own[index - 1]
        if index and indented and above.hyphenated and broken_early(above, row, measure) and short:
            above.hyphenated, above.ends_in_mark = False, True  # no word is divided with room to spare
        if index == 0:
            line.starts_paragraph = (indented and not _in_mid_sentence(row, rows)) or not runs_on
        elif above.hyphenated or _funnels(above, row, edges):
            line.starts_paragraph = False
        else:
            stepped = row.left - above.left > INDENT * row.size
            starts = short or (indented and stepped and above.ends_in_mark)
            line.starts_paragraph = gaps[index] or starts and (above.ends_in_mark or not _in_mid_sentence(row, rows))
        flush = any(abs(other.right - row.right) < FLUSH * row.size for other in around[:2])
        margin = max((other.right for other in around), default=measure) if justified else measure
        if index + 1 < len(own):
            following = own[index + 1]
            gives_way = justified and (row.ends_in_mark or not flush) and margin - row.right > SHORT * row.size
            stepped = following.left - row.left > INDENT * row.size
            short = (broken_early(row, following, margin) or gives_way) and not (flush and justified and not stepped)
        else:
            free = SHORT if justified or len(own) < 4 else RAGGED_SHORT
            short = not flush and margin - row.right > (free if row.ends_in_mark else 2 * RAGGED_SHORT) * row.size
    return short and not own[-1].hyphenated


def _funnels(above: Row, row: Row, edges: tuple[float, float]) -> bool:
    """Whether a line is one of those, ever shorter and centred, in which early printers let a text run out."""
    inset = min(row.left - above.left, above.right - row.right)
    centred = abs(row.middle - above.middle) < 2 * row.size and abs(row.middle - sum(edges) / 2) < 2 * row.size
    return centred and inset > FLUSH * row.size and not above.ends_in_mark


def _in_mid_sentence(row: Row, rows: Rows) -> bool:
    """Whether a line is read as beginning with a small letter, and looks it."""
    reading = rows.book.reading(row.line.words[0][0])
    return reading is not None and reading.text[:1].islower() and not row.opens_tall
