"""What stands under the text: page numbers, signatures, catchwords and running feet."""

from statistics import median

from docenc.document.model import Glyph
from docenc.structure.areas import TypeArea
from docenc.structure.rows import ALIKE, FLUSH, LARGER, NUMBER_GLYPHS, TAB, Rows
from docenc.structure.tiers import (
    EXCERPT,
    FAR_LEVEL,
    FAR_OFF,
    HABIT,
    HALF_ALIKE,
    INSET,
    MOST,
    NUMBER_GAP,
    OFF_MARGIN,
    SET_OFF,
    Tier,
    around,
    counts_up,
    is_number,
    level,
    part_row,
    tiers_of,
)

CATCHWORDS = 3  # words in a catchword, at most
SIGNATURE_GLYPHS = 14  # as in "VOL. II.   B 2"
ASTRAY = 2.2  # times the pitch: a catchword stands nearer to the text
SHORT = 0.45  # of the measure: the most ink in a direction line
OUTER = 0.6  # of the measure: a catchword ends past this point


def _goes_on(foot: Tier) -> bool:
    """Whether a foot begins where the longer line above it does, as the last line of any text does."""
    row, above = foot.rows[0], foot.inner[0]
    flush = -INSET * above.size < row.left - above.left < FLUSH * above.size
    return flush and above.width > row.width and len(foot.rows) == 1 and not row.tabs and foot.gap < FAR_OFF


def _runs_on(foot: Tier) -> bool:
    """Whether the text above a foot stops for want of room, so that the foot is not its end or its author's name."""
    above = foot.inner[0]
    full = abs(foot.margins[1] - above.right) < 2 * FLUSH * above.size
    closed = above.ends_in_mark and (
        foot.gap > SET_OFF or foot.main.opens_tall or foot.main.ends_in_mark and len(foot.glyphs) > NUMBER_GLYPHS
    )
    return above.hyphenated or full and not closed


def foot_numbers(feet: list[Tier], rows: Rows, pages: int) -> list[Tier]:
    """Page numbers and signatures that stand alone at the foot, where other pages have theirs."""
    depth = median(foot.rows[0].y for foot in feet) if feet else 0
    short = [foot for foot in feet if is_number(foot, rows) and not (_goes_on(foot) and foot.gap < SET_OFF)]
    found = []
    for index, foot in enumerate(short):
        row, left, others = foot.main, foot.rows[0].left - foot.margins[0], around(short, index)
        inset = left > INSET * rows.size and foot.margins[1] - foot.rows[-1].right > OFF_MARGIN * rows.size
        if not inset and (foot.gap < SET_OFF or row.opens_raised):
            continue
        peers = sum(level(foot, other, rows) for other in others if other.gap > SET_OFF or inset)
        plain = inset and row.y > depth - FAR_LEVEL * rows.pitch and not row.ends_in_mark and len(short) > 1
        placed = peers > (not inset) or plain and row.size < LARGER * foot.area.size or pages <= EXCERPT
        last_word = foot.page == pages - 1 and row.letters > max(2, *(other.main.letters for other in others), 0)
        if placed and not last_word or inset and _runs_on(foot) or counts_up(foot, foot.glyphs, others, rows):
            found.append(foot)
    return found


def find_direction_lines(feet: list[Tier], areas: list[TypeArea], rows: Rows) -> None:
    """The line under the text that guides the binder: a catchword, a signature, or both. Also a running foot."""
    short = [foot for foot in feet if _is_short(foot)]
    catching = {foot for foot in short if _catchword(foot, rows)}
    caught = {foot for foot in catching if _is_caught(foot, areas, rows)}
    proven = len(caught) >= HABIT * len(catching)
    habit = len(catching) >= (HABIT * len(areas) if proven else max(MOST * len(areas), EXCERPT + 1))
    for foot in feet if habit else ():  # on a full page, it shares the last line of the text
        row = foot.rows[-1]
        apart = row.tabs == 1 and row.gaps and row.gaps[-1] > TAB * row.size and not foot.inner[0].tabs
        if apart and not _is_short(foot) and _catchword(foot, rows) and _is_caught(foot, areas, rows):
            part_row(foot.area, row, -1, "footer", rows)
    for index, foot in enumerate(short):
        runs_on = _runs_on(foot)
        inset = foot.rows[0].left - foot.margins[0] > INSET * rows.size
        if foot in catching:
            known = foot in caught or runs_on or habit and foot.gap < ASTRAY
        else:
            spread = inset or len(foot.rows) > 1 or foot.main.tabs
            known = bool(spread and runs_on and len(foot.glyphs) <= SIGNATURE_GLYPHS and not foot.main.opens_raised)
        again = sum(
            level(foot, other, rows) and rows.likeness(foot.glyphs, other.glyphs) > ALIKE
            for other in around(short, index)
        )
        if known or again > 1 and foot.gap > SET_OFF and (inset or foot.main.tabs):
            foot.give("footer")


def find_catchwords_over_notes(areas: list[TypeArea], rows: Rows) -> None:
    """Some printers set the catchword under the text, and the footnotes under that."""
    for foot in tiers_of(areas, rows, 1):
        placed = foot.area.rows("footnote") and _is_short(foot) and _catchword(foot, rows)
        if placed and (_is_caught(foot, areas, rows) or _runs_on(foot)):
            foot.give("footer")


def _is_short(foot: Tier) -> bool:
    inked = sum(last - first for row in foot.rows for first, last in row.words)
    tabular = foot.main.tabs and foot.inner[0].tabs and foot.gap < FAR_OFF and foot.share(foot.rows[0].left) < HABIT
    return inked < SHORT * (foot.margins[1] - foot.margins[0]) and not tabular and not _goes_on(foot)


def _catchword(foot: Tier, rows: Rows) -> list[Glyph]:
    """The last words, if they stand at the right and apart from any signature."""
    row = foot.rows[-1]
    wide = [place + 1 for place, gap in enumerate(row.gaps) if gap > NUMBER_GAP * rows.size]
    first = max(wide, default=0)
    apart = foot.share(row.words[first][0]) > SHORT and foot.share(row.right) > OUTER
    apart &= sum(map(len, row.line.words[:first])) <= SIGNATURE_GLYPHS / 2 or not _is_short(foot)
    words = row.line.words[first:]
    return [glyph for word in words for glyph in word] if apart and len(words) <= CATCHWORDS + 2 * (not wide) else []


def _is_caught(foot: Tier, areas: list[TypeArea], rows: Rows) -> bool:
    """Whether the next page begins with the catchword."""
    word = _catchword(foot, rows)
    following = areas[foot.page + 1].rows()[:2] if foot.page + 1 < len(areas) else []
    return any(
        rows.likeness(word, start) >= HALF_ALIKE or rows.same_build(word, start)
        for start in (row.line.glyphs()[: len(word)] for row in following)
    )
