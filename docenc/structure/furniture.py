"""What a page carries besides its text: running heads, page numbers, catchwords and signatures.

A line that gets one of these roles leaves the reflowed book. So place and size only make it a candidate, and it takes
evidence from other pages to convict it: it repeats, others stand in its place, or the text runs on across it.
"""

import math
import re
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import median

from docenc.document.model import BlockRole, Glyph, Line
from docenc.document.sources import SURE
from docenc.structure.areas import FEW, TypeArea
from docenc.structure.rows import ALIKE, FLUSH, INDENT, LARGER, NUMBER_GLYPHS, NUMBER_WIDTH, TAB, Row, Rows, margins

NEARBY = 4  # pages within which furniture comes again
EXCERPT = 2  # so few pages cannot show what repeats, and are judged by place alone
HABIT = 0.3  # of the pages: what so many have is the printer's custom
MOST = 0.6  # of the pages
HALF_ALIKE = 0.5  # of a word of a few letters
SAME_TYPE = 0.1  # of the size, by which two lines in one type may differ
CATCHWORDS = 3  # words in a catchword, at most
SIGNATURE_GLYPHS = 14  # as in "VOL. II.   B 2"

# In the body's pitch:
TIER = 0.7  # rows whose baselines are nearer stand on one level
LEVEL = 1.5  # by which the place of furniture varies from scan to scan
FOOT_LEVEL = 3  # a signature stands under the text, wherever that ends
SET_OFF, FAR_OFF = 1.3, 1.6  # steps to the text that are wider than usual, and far wider
ASTRAY = 2.2  # a catchword stands nearer to the text

# In x-heights:
NUMBER_GAP, NUMBER_INSET = 1.8, 4  # a page number is so far from its head at least, and from the margin at most
SPECK = 0.7  # one shape that is smaller may be dirt
CATCH = 4  # past the longest lines of verse, where its catchword may begin
INSET = 5  # deeper than a paragraph's indent

# Of the measure:
SHORT, OUTER = 0.45, 0.6  # the most ink in a direction line, and the point past which its catchword ends

_NUMERAL = re.compile(r"[\W\d_]*(?:[a-zſ]{1,2}\W*)?[ijlvxc\d\W]*")
"""What a page number or a signature may be read as."""


@dataclass(slots=True, eq=False)
class _Tier:
    """The rows at the top or the foot of a page, or of one side of a spread, from the left."""

    page: int
    area: TypeArea
    rows: list[Row]
    inner: list[Row]
    """The other rows, from the nearest."""
    margins: tuple[float, float]
    gap: float
    """The step to the next line inwards, in the body's pitch."""

    @property
    def main(self) -> Row:
        return max(self.rows, key=lambda row: row.glyphs)

    @property
    def glyphs(self) -> list[Glyph]:
        return [glyph for row in self.rows for glyph in row.line.glyphs()]

    def share(self, x: float) -> float:
        """A place, from 0 at the left margin to 1 at the right."""
        return (x - self.margins[0]) / max(self.margins[1] - self.margins[0], 1)

    def give(self, role: BlockRole) -> None:
        for row in self.rows:
            row.role = role


def find_furniture(areas: list[TypeArea], rows: Rows) -> None:
    """Give the rows that are furniture their roles. A page number that shares a line is given its own."""
    areas = [area for area in areas if len(area.rows()) > 1]
    _pass_over_dirt(list(_tiers(areas, rows, 1)), rows)
    tops, feet = (list(_tiers(areas, rows, way)) for way in (-1, 1))
    numbers = _foot_numbers(feet, rows, len(areas))
    apart = [top for top in tops if _set_off(top, rows)]
    echoes = [
        top for index, top in enumerate(tops) if _echoes(top, [t for t in _around(tops, index) if t in apart], rows)
    ]
    numbered = _find_heads(apart, numbers, rows, len(areas))
    for top in echoes:
        if top.main.role == "body":
            top.give("running-head")
    for foot in numbers:
        foot.give("footer" if foot.page in numbered else "page-number")
    _find_direction_lines(list(_tiers(areas, rows, 1)), areas, rows)
    for area in areas:
        for row in area.rows("page-number"):  # its digits are often set wide
            row.line.words = [row.line.glyphs()]
        if text := area.rows():
            top = min(row.y for row in text)
            heads = sorted((r for r in area.rows("running-head", "page-number") if r.y < top), key=lambda r: r.left)
            area.items = [*heads, *(item for item in area.items if not any(item is head for head in heads))]


def _pass_over_dirt(feet: list[_Tier], rows: Rows) -> None:
    """A few strange shapes far under the text, where no other page has anything, are a stain or the leaf's edge."""
    for index, foot in enumerate(feet):
        deepest = max((other.rows[0].y for other in _around(feet, index)), default=math.inf)
        strange = len(foot.glyphs) <= NUMBER_GLYPHS and not rows.are_letters(foot.glyphs)
        if strange and foot.rows[0].y > deepest + rows.pitch and (foot.gap > FOOT_LEVEL or len(foot.glyphs) == 1):
            foot.give("notice")


def _tiers(areas: list[TypeArea], rows: Rows, way: int) -> Iterator[_Tier]:
    """The rows that have nothing beyond them, upwards (-1) or downwards (1). Dirt outside the margins is passed by."""
    for page, area in enumerate(areas):
        every = sorted(area.rows(), key=lambda row: -way * row.y)
        if len(every) < 2:
            continue
        sides = [margins(column) for column in area.text_columns() if len(column) > FEW] or [margins(every)]
        left, right = min(side[0] for side in sides), max(side[1] for side in sides)
        printed = [row for row in every if row.letters > (row.size < SPECK * rows.size)]
        within = [r for r in printed if r.right > left and r.left < right + CATCH * rows.size] or every
        end = within[0]
        level = (row for row in every if abs(row.y - end.y) < TIER * rows.pitch)
        outer = [
            row for row in level if row is end or min(row.right, end.right) - max(row.left, end.left) < end.width / 2
        ]
        inner = [row for row in within if row not in outer]
        if not inner:
            continue
        groups: dict[tuple[float, float], list[Row]] = {}
        for row in sorted(outer, key=lambda row: row.left):
            near = min(sides, key=lambda side: max(side[0] - row.middle, row.middle - side[1]), default=None)
            spans = sum(row.left < side[1] and row.right > side[0] for side in sides) != 1 and len(sides) > 1
            groups.setdefault((left, right) if spans else near or margins(inner), []).append(row)
        for side, own in groups.items():
            under = [row for row in inner if row.left < side[1] and row.right > side[0]] or inner
            yield _Tier(page, area, own, under, side, abs(own[0].y - under[0].y) / rows.pitch)


def _around(tiers: list[_Tier], index: int) -> list[_Tier]:
    """The tiers of the pages nearby."""
    page = tiers[index].page
    return [t for t in tiers[max(index - 3 * NEARBY, 0) : index + 3 * NEARBY] if 0 < abs(t.page - page) <= NEARBY]


def _level(a: _Tier, b: _Tier, rows: Rows, reach: float = LEVEL) -> bool:
    return abs(a.rows[0].y - b.rows[0].y) < reach * rows.pitch


def _is_number(tier: _Tier, rows: Rows) -> bool:
    """Whether it is as short as a number, dashes and brackets aside, and is not read as a word."""
    row, text = tier.main, rows.text(tier.glyphs)
    framed = row.glyphs - row.letters >= 2
    narrow = tier.rows[-1].right - tier.rows[0].left < (1 + framed) * NUMBER_WIDTH * max(row.size, rows.size)
    word = len(text) > 2 and text.rstrip(".").isalpha() and not _NUMERAL.fullmatch(text) and _sure(tier.glyphs, rows)
    return 0 < sum(row.letters for row in tier.rows) <= NUMBER_GLYPHS and narrow and not word


def _sure(glyphs: list[Glyph], rows: Rows) -> bool:
    return all((reading := rows.book.reading(glyph)) and reading.confidence >= SURE for glyph in glyphs)


def _runs_on(foot: _Tier) -> bool:
    """Whether the text above a foot stops for want of room, so that the foot is not its end or its author's name."""
    above = foot.inner[0]
    full = abs(foot.margins[1] - above.right) < 2 * FLUSH * above.size
    closed = above.ends_in_mark and (
        foot.gap > SET_OFF or foot.main.opens_tall or foot.main.ends_in_mark and len(foot.glyphs) > NUMBER_GLYPHS
    )
    return above.line.hyphenated or full and not closed


def _foot_numbers(feet: list[_Tier], rows: Rows, pages: int) -> list[_Tier]:
    """Page numbers and signatures that stand alone at the foot."""
    depth = median(foot.rows[0].y for foot in feet) if feet else 0
    short = [foot for foot in feet if _is_number(foot, rows)]
    found = []
    for index, foot in enumerate(short):
        row, left = foot.main, foot.rows[0].left - foot.margins[0]
        inset = left > INSET * rows.size and foot.margins[1] - foot.rows[-1].right > 2 * rows.size
        if not inset and (foot.gap < SET_OFF or row.opens_raised):
            continue
        peers = sum(_level(foot, other, rows) for other in _around(short, index) if other.gap > SET_OFF or inset)
        low = row.y > depth - FOOT_LEVEL * rows.pitch
        plain = inset and low and not row.ends_in_mark and row.size < LARGER * foot.area.size + 1
        if plain or peers > (not inset) or pages <= EXCERPT or inset and _runs_on(foot):
            found.append(foot)
    return found


def _set_off(top: _Tier, rows: Rows) -> bool:
    """Whether a page's top line is anything but the text going on."""
    row, (left, right), following = top.main, top.margins, top.inner[:2]
    tabs = len(top.rows) > 1 or row.tabs
    if row.tabs and len(following) == 2 and all(other.tabs for other in following) and top.gap < FAR_OFF:
        return False
    unlike = row.size > LARGER * top.area.size or (row.capitals and not any(other.capitals for other in following))
    before, after = row.left - left, right - row.right
    inset = before > INSET * rows.size or min(before, after) > 2 * rows.size
    numbered = max(before, after) > 2 * rows.size and before > INDENT * rows.size and _number_in(top)
    return bool(tabs or inset or numbered or unlike or top.gap > FAR_OFF or (top.gap > SET_OFF and after < row.size))


def _find_heads(tops: list[_Tier], foot_numbers: list[_Tier], rows: Rows, pages: int) -> set[int]:
    """Mark running heads and the numbers at the top. Returns the pages that are numbered there, or should be."""
    sides = {id(top): _number_in(top) for top in tops}
    lone = [top for top in tops if _is_number(top, rows)]
    counted = [top for top in tops if top in lone or sides[id(top)] is not None]
    # Where the pages are numbered at the foot, a numeral at the top is a poem's or a chapter's.
    at_foot = len(foot_numbers) > max(MOST * pages, len(counted) - 1)
    numbered = [
        top
        for index, top in enumerate(counted)
        if not (at_foot and top in lone)
        and (pages <= EXCERPT or any(_level(top, other, rows) for other in _around(counted, index)))
    ]
    heads = [top for top in tops if top not in lone]
    sure = [top for index, top in enumerate(heads) if top in numbered or _repeats(top, _around(heads, index), rows)]
    breaking = [top for top in heads if _interrupts(top)]
    changing = len(breaking) >= max(2, HABIT * pages)
    models = sure + [top for top in numbered if top in lone] if len(sure) + len(numbered) >= HABIT * pages else []
    models = sorted(models + [top for top in breaking if changing and top not in sure], key=lambda top: top.page)
    for top in numbered:
        if top in lone:
            top.give("page-number")
    first = True
    for top in heads:
        place = bisect_left(models, top.page, key=lambda model: model.page)
        near = [m for m in models[max(place - NEARBY, 0) : place + NEARBY + 1] if m is not top and _level(top, m, rows)]
        if top not in sure:
            worn = any(_level(top, m, rows, TIER) and rows.likeness(top.glyphs, m.glyphs) > ALIKE / 2 for m in near)
            if not any(top in breaking or worn and model in sure or _same_setting(top, model) for model in near):
                continue
            if top.main.size > LARGER * rows.size and not any(
                model in numbered for model in near
            ):  # words that the book has nowhere else: they stay, but out of the sentence
                top.give("marginal" if top in breaking else "body")
                continue
        if first and top not in numbered and _is_title(top, rows):
            first = False
            continue
        first = False
        top.give("running-head")
        if top in numbered and (number := sides[id(top)]):
            _part(top.area, *number, "page-number", rows)
    if len(numbered) > MOST * pages:  # a chapter's first page has its number at the foot, if anywhere
        return {top.page for top in tops if top.main.role != "body"}
    return {top.page for top in numbered}


def _same_setting(top: _Tier, model: _Tier) -> bool:
    a, b = top.main, model.main
    return (
        a.capitals == b.capitals
        and abs(a.size / b.size - 1) < SAME_TYPE
        and abs(top.gap / model.gap - 1) < 2 * SAME_TYPE
    )


def _interrupts(top: _Tier) -> bool:
    """Whether the text under a top line begins in the middle of a sentence: unindented, with a small letter."""
    row = top.inner[0]
    flush = abs(row.left - top.margins[0]) < INDENT * row.size and not row.displaced
    return (
        top.page > 0
        and flush
        and not row.opens_tall
        and not row.capitals
        and not row.opens_raised
        and top.gap < 2 * FAR_OFF
    )


def _is_title(top: _Tier, rows: Rows) -> bool:
    """Whether the first of a run of heads is the title that the others repeat: it is large, and no text goes on."""
    large = top.main.size > LARGER * rows.size and top.main.size >= top.inner[0].size
    return large and not _interrupts(top)


def _number_in(top: _Tier) -> tuple[Row, int] | None:
    """The row that has a page number set apart, and how many words from its start (its end, if negative) that is."""
    size, (left, right) = top.main.size, top.margins
    words = [(row, place) for row in top.rows for place in range(len(row.words))]
    spans = [row.words[place] for row, place in words]
    gaps = [after[0] - before[1] for before, after in zip(spans, spans[1:])]
    found = []
    for count in range(1, min(3, len(words) - 1) + 1):
        for side, gap, taken in ((count, gaps[count - 1], slice(count)), (-count, gaps[-count], slice(-count, None))):
            glyphs, span = sum(len(row.line.words[place]) for row, place in words[taken]), spans[taken]
            outside = span[0][0] - left if side > 0 else right - span[-1][1]
            small = glyphs <= NUMBER_GLYPHS and span[-1][1] - span[0][0] < NUMBER_WIDTH * size
            apart = gap == max(gaps) and gap > NUMBER_GAP * size and (len(gaps) < 3 or gap > 1.5 * median(gaps))
            if small and apart and outside < NUMBER_INSET * size and words[taken][0][0] is words[taken][-1][0]:
                found.append((glyphs, side, words[taken][0][0]))
    if not found:
        return None
    _, side, row = min(found, key=lambda entry: entry[:2])
    return row, side


def _repeats(top: _Tier, others: list[_Tier], rows: Rows) -> bool:
    """Whether a page nearby has the same words at its top. Titles that differ in their numerals are not the same."""
    row = top.main
    for other in (other.main for other in others if _level(top, other, rows, FOOT_LEVEL)):
        if abs(other.width - row.width) < FLUSH * row.size:
            ends = (rows.likeness(row.line.words[end], other.line.words[end]) for end in (0, -1))
            if rows.likeness(row.line.glyphs(), other.line.glyphs()) > ALIKE and min(ends) > HALF_ALIKE:
                return True
    return False


def _echoes(top: _Tier, titles: list[_Tier], rows: Rows) -> bool:
    """Whether a top line is the title of a page before it, with a page number at one end."""
    words = [word for row in top.rows for word in row.line.words]
    for title in (title for title in titles if title.page < top.page and len(title.main.words) == len(words) - 1 > 1):
        for number, rest in ((words[0], words[1:]), (words[-1], words[:-1])):
            glyphs = [glyph for word in rest for glyph in word]
            alike = rows.likeness(glyphs, title.glyphs) > max(ALIKE, rows.likeness(top.glyphs, title.glyphs))
            left, _, right, _ = rows.book.box(glyphs)
            as_long = all(abs(len(a) - len(b)) <= 1 for a, b in zip(rest, title.main.line.words))
            as_wide = abs((right - left) / top.main.size / (title.main.width / title.main.size) - 1) < SAME_TYPE
            unlike_text = top.main.size > top.area.size * (1 + SAME_TYPE) or top.main.capitals
            if len(number) <= NUMBER_GLYPHS and (alike or as_long and as_wide and unlike_text):
                return top.rows[0].y < title.rows[0].y + rows.pitch
    return False


def _part(area: TypeArea, row: Row, side: int, role: BlockRole, rows: Rows) -> None:
    """Give so many words from a row's start (its end, if negative) a line and a role of their own."""
    if abs(side) == len(row.words):
        row.role = role
        return
    taken, kept = (slice(side), slice(side, None)) if side > 0 else (slice(side, None), slice(side))
    line, spans = Line(row.line.words[taken]), row.words[taken]
    part = rows[id(line)] = replace(row, line=line, left=spans[0][0], right=spans[-1][1], words=spans, role=role)
    row.line.words, row.line.hyphenated, row.words = row.line.words[kept], False, row.words[kept]
    row.left, row.right = row.words[0][0], row.words[-1][1]
    row.tabs = sum(gap > TAB * row.size for gap in row.gaps)
    area.move([part], row, after=side < 0)


def _find_direction_lines(feet: list[_Tier], areas: list[TypeArea], rows: Rows) -> None:
    """The line under the text that guides the binder: a catchword, a signature, or both. Also a running foot."""
    short = [foot for foot in feet if _is_short(foot)]
    catching = {foot for foot in short if _catchword(foot, rows)}
    caught = {foot for foot in catching if _is_caught(foot, areas, rows)}
    habit = len(catching) >= (HABIT if len(caught) >= HABIT * len(catching) else MOST) * len(areas)
    for foot in feet if habit else ():  # on a full page, it shares the last line of the text
        row = foot.rows[-1]
        apart = row.tabs == 1 and row.gaps and row.gaps[-1] > TAB * row.size and not foot.inner[0].tabs
        if apart and not _is_short(foot) and _catchword(foot, rows) and _is_caught(foot, areas, rows):
            _part(foot.area, row, -1, "footer", rows)
    for index, foot in enumerate(short):
        runs_on = _runs_on(foot)
        inset = foot.rows[0].left - foot.margins[0] > INSET * rows.size
        if foot in catching:
            known = foot in caught or runs_on or habit and foot.gap < ASTRAY
        else:
            spread = inset or len(foot.rows) > 1 or foot.main.tabs
            known = bool(spread and runs_on and len(foot.glyphs) <= SIGNATURE_GLYPHS and not foot.main.opens_raised)
        again = sum(
            _level(foot, other, rows) and rows.likeness(foot.glyphs, other.glyphs) > ALIKE
            for other in _around(short, index)
        )
        if known or again > 1 and foot.gap > SET_OFF and (inset or foot.main.tabs):
            foot.give("footer")


def _is_short(foot: _Tier) -> bool:
    inked = sum(last - first for row in foot.rows for first, last in row.words)
    tabular = foot.main.tabs and foot.inner[0].tabs and foot.gap < FAR_OFF and foot.share(foot.rows[0].left) < HABIT
    return inked < SHORT * (foot.margins[1] - foot.margins[0]) and not tabular


def _catchword(foot: _Tier, rows: Rows) -> list[Glyph]:
    """The last words, if they stand at the right and apart from any signature."""
    row = foot.rows[-1]
    wide = [place + 1 for place, gap in enumerate(row.gaps) if gap > NUMBER_GAP * rows.size]
    first = max(wide, default=0)
    apart = foot.share(row.words[first][0]) > SHORT and foot.share(row.right) > OUTER
    words = row.line.words[first:]
    return [glyph for word in words for glyph in word] if apart and len(words) <= CATCHWORDS + 2 * (not wide) else []


def _is_caught(foot: _Tier, areas: list[TypeArea], rows: Rows) -> bool:
    """Whether the next page begins with the catchword."""
    word = _catchword(foot, rows)
    following = areas[foot.page + 1].rows()[:2] if foot.page + 1 < len(areas) else []
    return any(
        rows.likeness(word, start) >= HALF_ALIKE or rows.same_build(word, start)
        for start in (row.line.glyphs()[: len(word)] for row in following)
    )
