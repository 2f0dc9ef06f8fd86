"""Text that is set otherwise than the prose: initials, scene breaks, verse, quotations and headings."""

from itertools import pairwise

from docenc.document.model import Page
from docenc.document.sources import SURE
from docenc.structure.areas import LISTS, SETTLED, TypeArea, box_of
from docenc.structure.rows import (
    CAPITAL,
    CENTRED,
    FLUSH,
    INDENT,
    LARGER,
    MARK_FOOT,
    OFF_CENTRE,
    SMALLER,
    Row,
    Rows,
    broken_early,
    is_centred,
    margins,
    pitch_of,
    runs,
    type_size,
)

# In x-heights:
DEEP = 6  # a line that is inset so far is not merely indented
QUOTED = 1.5  # the least inset of a quotation

SET_OFF = 1.3  # times the pitch: a step with space in it
SPACED = 1.15  # times the pitch: the least space under a heading
SHORT_WORD = 3  # letters, too few to show the size of their type
DISPLAY = 1.7  # times the text's size: type so large is a heading wherever it stands
LONGEST_TITLE = 100  # glyphs
CAPTION_LINES = 3  # of a table's title, at most
CAPITALISED = 0.75  # of the lines of verse begin with a capital, as far as shapes can tell
PROSE_FLUSH = 0.34  # if more of the lines end at the margin, they are prose
VERSES = 4  # lines that show verse, if they begin with capitals
BARE_VERSES = 6  # if they do not
FEWEST_VERSES = 2  # if they are also set off from the prose
POEM = 8  # that show a whole column to be verse
TURNED = 0.35  # of a verse's width: the least inset of its end, where that is turned over
DATELINE_INSET = 0.3  # of the measure, at least
DATELINE_LINES = 4  # at most

HEADING_DOUBT = 3.0  # log odds against any line's being a heading
HEADING_ODDS = {
    "large": 2.5,
    "display type": 4.0,
    "bold": 2.0,
    "capitals": 2.0,
    "capitals go on": 1.2,
    "centred": 1.4,
    "short": 0.7,
    "space above": 1.5,
    "under a heading": 1.8,
    "after a paragraph": 1.0,
    "space below": 1.0,
    "in line with the text": -1.0,
    "indented as a paragraph": -1.0,
    "a sentence": -1.5,
    "fills the line": -1.5,
    "small": -3.0,
    "verse": -4.0,
    "beside a picture": -3.0,
}


def find_raised_initials(page: Page, rows: Rows) -> None:
    """A large letter that makes a line by itself, just before the first line of a block, opens that line."""
    blocks = [block for block in page.blocks if block.role not in SETTLED]
    for block in blocks:
        letter = rows[id(block.lines[0])]
        if len(block.lines) > 1 or letter.glyphs > 1 or letter.size < DISPLAY * rows.size:
            continue
        for other in blocks:
            row = rows[id(other.lines[0])]
            beside = -rows.size < row.left - letter.right < OFF_CENTRE * rows.size and row.letters > 1
            if beside and row.y - rows.size < letter.y < row.y + 2 * rows.pitch and row.size < DISPLAY * rows.size:
                block.role = "drop-capital"
                page.items = [item for item in page.items if item is not block]
                page.items.insert(next(n for n, item in enumerate(page.items) if item is other), block)
                break


def find_display(area: TypeArea, rows: Rows) -> None:
    """Scene breaks, verse, headings, quotations and datelines among the rows that have no role yet."""
    columns = [own for column in area.columns if (own := [row for row in column if row.role in ("body", *LISTS)])]
    for column, edges in [(column, area.margins_at(column)) for column in columns]:
        left, right = edges
        pitch = pitch_of(column, rows.pitch * area.size / rows.size)
        pitch = min(pitch, SET_OFF * rows.pitch * area.size / rows.size)
        for row in column:
            if row.role == "body" and _is_scene_break(row, edges, rows):
                row.role = "scene-break"
        if (tail := column[-1]).glyphs == 1 and tail.width > 2 * rows.size and is_centred(tail, edges, rows.size):
            tail.role = "scene-break"  # a printer's flower that ends the text
        for start, end in runs([row.role not in LISTS for row in column], 1):
            _find_verse(column[start:end], right)
        _find_quoted_verse(_set_off(column, pitch), edges, area.size, rows)
        for place, row in enumerate(column):
            if (
                row.role in ("body", "verse")
                and row.letters
                and _heading_odds(column, place, edges, area.size, pitch) > 0
            ):
                row.role = "heading"
        _shorten_titles(column, area.size)
        _find_quotations(column, edges, area.size, pitch)
        if not area.is_display:
            _find_datelines(column, edges, area.size, pitch)
    _find_table_titles(area)
    _find_column_heads(area)


def _is_scene_break(row: Row, edges: tuple[float, float], rows: Rows) -> bool:
    """A row of one sign, spaced out, or a centred one of nothing but marks. "III" is set close, and is tall."""
    glyphs = row.line.glyphs()
    if len(glyphs) > 20 or row.left - edges[0] < INDENT * rows.size:
        return False
    if not row.letters or (text := rows.text(glyphs)) and set(text) <= set("*⁂·•.~—–-"):
        return is_centred(row, edges, rows.size) or len(glyphs) > 2
    xs = sorted(glyph.x for glyph in glyphs)
    spaced = len(xs) > 2 and min(b - a for a, b in zip(xs, xs[1:])) > 2 * rows.size
    left, top, right, bottom = rows.book.box(glyphs[:1])
    starlike = bottom - top < LARGER * min(right - left, rows.size)
    return spaced and all(
        rows.likeness([g], glyphs[:1]) == 1 or starlike and rows.same_build([g], glyphs[:1]) for g in glyphs
    )


def _find_verse(column: list[Row], margin: float) -> None:
    """Ragged lines that begin with capitals, or that break though the next word would fit."""
    verse = [False] * len(column)
    for start, end in runs([row.opens_tall or row.displaced and not row.capitals for row in column], VERSES, 1):
        while start < end and abs(margin - column[start].right) < column[start].size and not _inset(column, start):
            start += 1  # the prose before and after
        while (
            start < end and abs(margin - column[end - 1].right) < column[end - 1].size and not _inset(column, end - 1)
        ):
            end -= 1
        own = column[start:end]
        if sum(row.opens_tall for row in own) >= max(VERSES, CAPITALISED * len(own)) and _ragged(own, margin) > 0.3:
            verse[start:end] = [True] * (end - start)
    small = [row for row in column if not row.capitals and not row.displaced]
    if len(small) >= POEM and sum(row.opens_tall for row in small) > CAPITALISED * len(small):
        verse = [True] * len(column) if _ragged(column, margin) >= 0 else verse
    early = [
        broken_early(row, after, margin) and not row.ends_in_mark and not row.displaced and not row.hyphenated
        for row, after in zip(column, column[1:])
    ]
    for start, end in runs(early, BARE_VERSES, 1):
        if not any(row.hyphenated for row in column[start:end]):
            verse[start : end + 1] = [True] * (end + 1 - start)
    for row, is_verse in zip(column, verse):
        if is_verse and row.role == "body":
            row.role = "verse"


def _set_off(column: list[Row], pitch: float) -> list[list[Row]]:
    """The groups of rows that space parts from one another; none if there is no such space."""
    groups = [column[:1]]
    steps = [row.y - above.y for above, row in pairwise(column)]
    for place, row in enumerate(column[1:]):
        closest = min(steps[max(place - 1, 0) : place + 2])  # small type is set closer than the page's pitch
        if steps[place] > min(SPACED * pitch, SET_OFF * closest):
            groups.append([])
        groups[-1].append(row)
    return groups if len(groups) > 1 else []


def _find_quoted_verse(groups: list[list[Row]], edges: tuple[float, float], size: float, rows: Rows) -> None:
    """Verse amid prose. Its odd lines belong to it, and the sentence that announces it does not."""
    for group in groups:
        quoted = _is_quoted_verse(group, edges, size, rows)
        mostly = sum(row.role == "verse" for row in group) >= CAPITALISED * len(group)
        for row in group:
            odd = mostly and row.left - edges[0] > QUOTED * size and edges[1] - row.right > QUOTED * size
            if row.role == "body" and (quoted or odd and not row.capitals):
                row.role = "verse"
                row.capitals = False  # the word that is turned over may have letters of one height
    for before, group in pairwise(groups):
        row = before[-1]
        at_margin = row.left - edges[0] < FLUSH * size and min(other.left for other in group) - row.left > QUOTED * size
        announces = row.role == group[0].role == "verse" and type_size(group) < SMALLER * row.size
        if at_margin and announces and all(other.role != "verse" for other in before[:-1]):
            row.role = "body"


def _is_quoted_verse(group: list[Row], edges: tuple[float, float], size: float, rows: Rows) -> bool:
    """Whether rows that stand by themselves are verse, though they may be only two, or have their ends turned over."""
    left, right = edges
    turned = {row for above, row in pairwise(group) if _is_turned_over(above, row, right, rows)}
    lines = [row for row in group if row not in turned]
    other = any(row.role not in ("body", "verse") or row.tabs for row in group) or any(row.capitals for row in lines)
    if len(group) < FEWEST_VERSES or other:
        return False
    if not all(_opens_with_capital(row, rows) for row in lines):
        return False
    if turned:
        return len(lines) > 1 or not is_centred(group[1], edges, size) or group[0].hyphenated
    starts = [row.left for row in lines]
    stepped = max(starts) - min(starts) > DEEP * size
    full = sum(right - row.right < FLUSH * size for row in lines[:-1]) > PROSE_FLUSH * (len(lines) - 1)
    other_type = type_size(lines) < SMALLER * size or all(row.has_style("italic") for row in lines)
    inset = min(starts) - left > QUOTED * size
    sentences = all(row.ends_in_mark for row in lines) and starts[0] - left < DEEP * size
    return not (stepped or full) and (other_type or inset and not sentences)


def _is_turned_over(above: Row, row: Row, margin: float, rows: Rows) -> bool:
    """Whether a row is the end of a verse that was too long for the line above."""
    deep = row.left - above.left > TURNED * above.width
    small = row.size < CAPITAL * above.size
    return deep and small and not broken_early(above, row, margin) and not _opens_with_capital(row, rows)


def _opens_with_capital(row: Row, rows: Rows) -> bool:
    """Quotation marks aside."""
    glyphs = row.line.glyphs()
    first = next((glyph for glyph in glyphs if rows.extent(glyph, row)[1] < MARK_FOOT), glyphs[0])
    if first is glyphs[0]:
        return row.opens_tall
    reading = rows.book.reading(first)
    small = reading is not None and reading.confidence >= SURE and reading.text[:1].islower()
    return rows.extent(first, row)[0] > CAPITAL and not small


def _inset(column: list[Row], place: int) -> bool:
    """Whether a row begins where a ragged neighbour does, well inside the margin."""
    row = column[place]
    return row.left - margins(column)[0] > QUOTED * row.size and any(
        abs(other.left - row.left) < FLUSH * row.size
        for other in column[max(place - 1, 0) : place + 2]
        if other is not row
    )


def _ragged(rows: list[Row], margin: float) -> float:
    """The share of these rows that were broken on purpose; -1 if many are flush with the margin, as prose is."""
    if sum(abs(margin - row.right) < FLUSH * row.size for row in rows) > max(PROSE_FLUSH * len(rows), 1):
        return -1
    return sum(broken_early(row, following, margin) for row, following in zip(rows, rows[1:])) / (len(rows) - 1)


def _heading_odds(column: list[Row], place: int, edges: tuple[float, float], size: float, pitch: float) -> float:
    """The log odds that a row is a heading: the sum of the weights of the signs that it shows."""
    row, above, below = column[place], column[max(place - 1, 0) : place], column[place + 1 : place + 2]
    before, after = (row.left - edges[0]) / size, (edges[1] - row.right) / size
    close = [other for other in above + below if abs(other.y - row.y) < SET_OFF * pitch * max(row.size / size, 1)]
    flush = any(abs(other.left - row.left) < FLUSH * size and not other.capitals for other in close)
    goes_on = any(other.role == "heading" for other in above)
    space_above = not goes_on and all(row.y - other.y > SET_OFF * pitch for other in above)
    even = min(before, after) > QUOTED and abs(before - after) < FLUSH and not row.ends_in_mark
    centred = (is_centred(row, edges, size) or even) and not flush
    capitals = row.letters > 1 and (row.capitals or row.has_style("small-caps"))
    large = row.size > LARGER * size and row.letters > SHORT_WORD
    runs_on = any(other in close and not other.capitals for other in below)
    signs = {
        "large": large and not (flush and any(other.size > SMALLER * row.size for other in close)),
        "display type": large and row.size > DISPLAY * size,
        "bold": row.has_style("bold") and after > FLUSH,
        "capitals": capitals,
        "capitals go on": capitals and not flush and any(other.capitals for other in below),
        "centred": centred,
        "short": after > DEEP,
        "space above": space_above,
        "under a heading": goes_on,
        "after a paragraph": not (space_above or goes_on) and _ends_paragraph(above[0], edges),
        "space below": (space_above or goes_on) and any(other.y - row.y > SPACED * pitch for other in below),
        "in line with the text": flush,
        "indented as a paragraph": not (centred or capitals or large) and before > INDENT,
        "a sentence": not (centred or capitals or large) and row.ends_in_mark,
        "fills the line": after < QUOTED and before < DEEP and not (large or capitals and not runs_on),
        "small": not (capitals or goes_on) and row.size < SMALLER * size and row.width > row.left - edges[0],
        "verse": not (capitals or large) and row.role == "verse",
        "beside a picture": row.displaced,
    }
    return sum(HEADING_ODDS[sign] for sign, shown in signs.items() if shown) - HEADING_DOUBT


def _find_datelines(column: list[Row], edges: tuple[float, float], size: float, pitch: float) -> None:
    """A few short lines at the far margin, after the end of a paragraph: a letter's date, or its signature."""
    left, right = edges
    at_end = [
        row.role in ("body", "heading", "quotation")
        and not (row.displaced or row.tabs)
        and row.letters > SHORT_WORD
        and row.left - left > max(DATELINE_INSET * (right - left), 2 * (right - row.right) + DEEP * size)
        and row.size < LARGER * size
        for row in column
    ]
    for start, end in runs(at_end, 1):
        above = column[start - 1]
        if start:
            closed = above.ends_in_mark and right - above.right > DEEP * size
            after_end = closed or column[start].y - above.y > SET_OFF * pitch and column[end - 1].ends_in_mark
        else:
            after_end = column[end - 1].ends_in_mark
        catchword = end == len(column) and len(column[-1].words) == 1 and not column[-1].ends_in_mark
        if after_end and not catchword and end - start <= DATELINE_LINES:
            for row in column[start:end]:
                row.role = "dateline"


def _shorten_titles(column: list[Row], size: float) -> None:
    """Where a title in display type runs on for many lines in the text's, those are a centred paragraph."""
    for start, end in runs([row.role == "heading" for row in column], 2):
        rest = [row for row in column[start:end] if row.size < LARGER * size]
        if column[start].size > LARGER * size and sum(row.glyphs for row in rest) > LONGEST_TITLE:
            for row in rest:
                row.role = "body"


def _ends_paragraph(row: Row, edges: tuple[float, float]) -> bool:
    return row.ends_in_mark and not row.hyphenated and row.left - edges[0] < CENTRED * row.size


def _find_quotations(column: list[Row], edges: tuple[float, float], size: float, pitch: float) -> None:
    """Lines that are inset together, and narrower, smaller or set off besides, unlike those of a hanging indent."""
    left, right = edges
    inset = [row.role == "body" and not row.displaced and row.left - left > QUOTED * size for row in column]
    for start, end in runs(inset, 2):
        last = column[end - 1]
        if end < len(column) and right - last.right < size and column[end].y - last.y < SET_OFF * pitch:
            end -= 1  # the first line of the next paragraph
        edge = min(row.left for row in column[start + 1 : end] or [last])
        own = column[start + (column[start].left < edge - INDENT * size) : end]
        if len(own) < 2:
            continue
        reach = max(row.right for row in own)
        wrapped = [
            row
            for row, following in pairwise(own)
            if abs(following.left - edge) < FLUSH * size
            and row.width > (right - left) / 2
            and not broken_early(row, following, reach)
        ]
        unfinished = not all(row.ends_in_mark for row in wrapped)
        narrower = right - reach > QUOTED * size and sum(reach - row.right < size for row in wrapped) > 1
        apart = start > 0 and own[0].y - column[start - 1].y > SET_OFF * pitch
        if 2 * len(wrapped) >= len(own) and unfinished and (narrower or apart or type_size(own) < SMALLER * size):
            for row in own:
                row.role = "quotation"


def _find_table_titles(area: TypeArea) -> None:
    """A heading over a table that has the page to itself is the table's caption, and opens no chapter."""
    titles, table = area.rows("heading", "body", "verse", "quotation"), area.rows("table")
    if table and len(titles) <= CAPTION_LINES:
        left, _, right, _ = box_of(table)
        for row in titles:
            if row.y < table[0].y and (row.role == "heading" or is_centred(row, (left, right), area.size)):
                row.role = "caption"


def _find_column_heads(area: TypeArea) -> None:
    """The word over the page numbers of a table of contents keeps to the right, and opens no section."""
    for row, entry in pairwise(area.rows("heading", "body", "contents")):
        if row.role != "contents" == entry.role and len(row.words) == 1 and row.left > entry.middle:
            row.role = "dateline"
