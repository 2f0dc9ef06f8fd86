"""Running heads, and the page numbers at the top."""

from bisect import bisect_left
from statistics import median

from docenc.structure.areas import TypeArea
from docenc.structure.rows import (
    ALIKE,
    FLUSH,
    INDENT,
    LARGER,
    NUMBER_GLYPHS,
    NUMBER_WIDTH,
    SMALLER,
    TAB,
    Row,
    Rows,
    is_centred,
)
from docenc.structure.tiers import (
    EXCERPT,
    FAR_LEVEL,
    FAR_OFF,
    HABIT,
    HALF_ALIKE,
    INSET,
    MOST,
    NEARBY,
    NUMBER_GAP,
    OFF_MARGIN,
    SET_OFF,
    SUNK,
    TIER,
    Tier,
    around,
    counts_up,
    is_number,
    level,
    part_row,
)

SAME_TYPE = 0.1  # of the size, by which two lines in one type may differ
NUMBER_INSET = 4  # x-heights from the margin to a page number, at most
FULL = 0.9  # of the measure: a line so wide may be the text's own


def find_heads(tops: list[Tier], areas: list[TypeArea], numbered_below: int, rows: Rows) -> set[int]:
    """Mark running heads and the numbers at the top. Returns the pages that are numbered there, or should be."""
    depths = sorted(top.rows[0].y for top in tops)
    apart = [top for top in tops if _set_off(top, rows) and not _numbers_chapter(top, depths, rows)]
    titles = set(apart)
    echoes = [top for n, top in enumerate(tops) if _echoes(top, [t for t in around(tops, n) if t in titles], rows)]
    lone = {top for top in apart if is_number(top, rows)}
    numbers = {top: _number_in(top) or _number_read(top, around(apart, n), rows) for n, top in enumerate(apart)}
    counted = [top for top in apart if top in lone or numbers[top] or _number_between(top)]
    # Where the pages are numbered at the foot, a numeral at the top is a poem's or a chapter's.
    at_foot = numbered_below > max(MOST * len(areas), len(counted) - 1)
    numbered = {
        top
        for n, top in enumerate(counted)
        if not (top in lone and (at_foot or len(counted) < HABIT * len(areas)))
        and (
            len(areas) <= EXCERPT
            or any(level(top, o, rows) for o in around(counted, n) if top in lone or o not in lone)
        )
    }
    for top in numbered & lone:
        top.give("page-number")
    _mark_heads([top for top in apart if top.main.role == "body"], numbered, areas, rows)
    for top in apart:
        if top in numbered and top not in lone and (number := numbers[top]):
            part_row(top.area, *number, "page-number", rows)
    for top in echoes:
        if top.main.role == "body":
            top.give("running-head")
    if len(numbered) > MOST * len(areas):  # a chapter's first page has its number at the foot, if anywhere
        return {top.page for top in apart if top.main.role != "body"}
    return {top.page for top in numbered}


def _numbers_chapter(top: Tier, depths: list[float], rows: Rows) -> bool:
    """A numeral far under the place where the book's pages begin is a chapter's, however many have one there.

    `depths` are those of all the tops, in order. Where it stands over a title, most pages may begin a chapter.
    """
    titled = all(is_centred(row, top.margins, rows.size) for row in (top.main, top.inner[0]))
    usual = depths[0] if titled else median(depths)
    return top.rows[0].y > usual + SUNK * rows.pitch and is_number(top, rows)


def _mark_heads(tops: list[Tier], numbered: set[Tier], areas: list[TypeArea], rows: Rows) -> None:
    """A head is sure if it has the page's number, or repeats. Others are set as those are, or break into a sentence."""
    repeated = {top for n, top in enumerate(tops) if _repeats(top, around(tops, n), rows)}
    habit = len(numbered | repeated) >= HABIT * len(areas)
    breaking = {top for top in tops if top.page and _interrupts(top, areas[top.page - 1], rows)}
    sure = numbered | (repeated if habit else repeated & breaking)
    changing = len(breaking) >= max(2, HABIT * len(areas))
    models = sorted(
        (sure if habit else set()) | (breaking if changing else set()), key=lambda top: (top.page, top.main.left)
    )
    first = True
    for top in tops:
        if top not in sure:
            place = bisect_left(models, top.page, key=lambda model: model.page)
            near = models[max(place - NEARBY, 0) : place + NEARBY + 1]
            near = [model for model in near if model is not top and level(top, model, rows)]
            worn = any(
                m in sure and level(top, m, rows, TIER) and rows.likeness(top.glyphs, m.glyphs) > ALIKE / 2
                for m in near
            )
            short = top.main.width < FULL * (top.margins[1] - top.margins[0]) or top.gap > SET_OFF
            if not (worn or short and any(top in breaking or _same_setting(top, model) for model in near)):
                continue
            if top.main.size > LARGER * rows.size and not numbered.intersection(near):
                # Display type that says something new on each page is kept, but out of the sentence.
                top.give("marginal" if top in breaking else "body")
                continue
        # The first of a run of large heads is the title that the others repeat.
        large = top.main.size > LARGER * rows.size and top.main.size >= top.inner[0].size
        if not (first and large and top not in numbered and top not in breaking):
            top.give("running-head")
        first = False


def _set_off(top: Tier, rows: Rows) -> bool:
    """Whether a page's top line is anything but the text going on."""
    row, (left, right), following = top.main, top.margins, top.inner[:2]
    tabs = len(top.rows) > 1 or row.tabs
    if row.tabs and len(following) == 2 and all(other.tabs for other in following) and top.gap < FAR_OFF:
        return False
    unlike = row.size > LARGER * top.area.size or (row.capitals and not any(other.capitals for other in following))
    before, after = row.left - left, right - row.right
    inset = before > INSET * rows.size or min(before, after) > OFF_MARGIN * rows.size
    numbered = max(before, after) > OFF_MARGIN * rows.size and before > INDENT * rows.size and _number_in(top)
    return bool(tabs or inset or numbered or unlike or top.gap > FAR_OFF or (top.gap > SET_OFF and after < row.size))


def _same_setting(top: Tier, model: Tier) -> bool:
    a, b = top.main, model.main
    return (
        a.capitals == b.capitals
        and abs(a.size / b.size - 1) < SAME_TYPE
        and abs(top.gap / model.gap - 1) < 2 * SAME_TYPE
    )


def _interrupts(top: Tier, before: TypeArea, rows: Rows) -> bool:
    """Whether a sentence runs on from the page before to the text under this line."""
    row = top.inner[0]
    text = [last for last in before.rows() if last.size > SMALLER * before.size]
    if text and text[-1].left - before.edges_of(text[-1:])[0] > INSET * rows.size:  # a catchword or a signature
        text.pop()
    if not text or abs(row.left - top.margins[0]) > INDENT * row.size or row.displaced or top.gap > 2 * FAR_OFF:
        return False
    full = abs(before.edges_of(text[-1:])[1] - text[-1].right) < OFF_MARGIN * row.size
    small = not (row.opens_tall or row.capitals or row.opens_raised or rows.book.direction == "rtl")
    return full and (small or text[-1].hyphenated or not text[-1].ends_in_mark)


def _number_in(top: Tier) -> tuple[Row, int] | None:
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


def _number_between(top: Tier) -> bool:
    """Whether a short word stands by itself in the middle, as a page number does between guide words."""
    words = [(span, len(word)) for row in top.rows for span, word in zip(row.words, row.line.words)]
    size, axis = top.main.size, sum(top.margins) / 2
    return any(
        glyphs <= NUMBER_GLYPHS
        and abs(start + end - 2 * axis) < NUMBER_WIDTH * size
        and min(start - before[1], after[0] - end) > 2 * TAB * size
        for (before, _), ((start, end), glyphs), (after, _) in zip(words, words[1:], words[2:])
    )


def _number_read(top: Tier, others: list[Tier], rows: Rows) -> tuple[Row, int] | None:
    """The same for a number at the margin that stands close to its head, but counts up with the pages."""
    first, last, reach = top.rows[0], top.rows[-1], NUMBER_INSET * rows.size
    if first.left - top.margins[0] < reach and counts_up(top, first.line.words[0], others, rows):
        return first, 1
    if top.margins[1] - last.right < reach and counts_up(top, last.line.words[-1], others, rows):
        return last, -1
    return None


def _repeats(top: Tier, others: list[Tier], rows: Rows) -> bool:
    """Whether a page nearby has the same words at its top, and the text has not, as a play has its speakers' names."""
    again = any(level(top, other, rows, FAR_LEVEL) and _same_words(top.main, other.main, rows) for other in others)
    return again and not any(
        _same_words(top.main, row, rows) and abs(row.size / top.main.size - 1) < SAME_TYPE
        for tier in [top, *others]
        for row in tier.inner[1:]
    )


def _same_words(row: Row, other: Row, rows: Rows) -> bool:
    """Titles that differ in their numerals are not the same."""
    return (
        abs(other.width - row.width) < FLUSH * row.size
        and rows.likeness(row.line.glyphs(), other.line.glyphs()) > ALIKE
        and all(rows.likeness(row.line.words[end], other.line.words[end]) > HALF_ALIKE for end in (0, -1))
    )


def _echoes(top: Tier, titles: list[Tier], rows: Rows) -> bool:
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
