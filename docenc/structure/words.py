"""Which gaps are spaces, by backfitting an additive model of their widths.

A gap is the right bearing of one shape, the left bearing of the next, the line's letter-spacing, and perhaps a space
of about the width that the line's other spaces have. Starting from a two-part mixture of the bare gaps, the bearings
and each line's measures are fitted in turn with the spaces. So the overhang of an f hides no space, and the wide side
of a 1 makes none. Where the width leaves doubt, the letters on either side decide (see `wordends`).
"""

import numpy as np

from docenc.document.model import Book
from docenc.geometry.boxes import flags, heights, least, most, quantiles, widths
from docenc.layout.arrays import Setting
from docenc.structure.wordends import weigh_letters

# In x-heights:
WIDE = 1.1  # any gap past this counts as just so wide: the gaps in a table say nothing of those between words
NARROWEST = 0.16  # a book's gaps part into two kinds above this
WIDEST = 0.75  # and under this
USUAL = 0.42  # and where they are taken to, in a text too short to tell
AFTER_STOP = 0.7  # compositors thin the space after a comma first
TIGHT = 0.35  # a book whose spaces are narrower often has none after its stops
ROUNDS = 4
SPACE_WEIGHT = 0.25  # a space is a rougher witness to a bearing than a gap inside a word

# Log odds of a space, in nats:
SURE = 20.0  # at the start of a line, and the most that a gap can say
NO_GAP = -7.0  # the least: printers do leave spaces out
STEEPNESS = 2.0  # for a width that most gaps inside words do not stray by
AS_DIVIDED = 1.5  # the least that the book's own division counts for, as a rule or a person may have made it


def find_spaces(setting: Setting) -> np.ndarray:
    """For each glyph, whether a word begins with it, counting from the left."""
    odds, before, space = _weigh_gaps(setting)
    begins = odds > 0
    if np.isinf(before).all():
        return begins
    _close_spaced_words(setting, begins, before)
    _close_punctuation(setting, begins, before)
    _part_at_virgules(setting, begins)
    if space < TIGHT:
        _part_at_stops(setting, begins)
    return begins


def space_odds(book: Book, as_divided: bool = True) -> list[np.ndarray]:
    """For each line of text, the log odds of a space before each of its glyphs, in reading order.

    With `as_divided` they agree with the words that the book has, and say how sure each division is.
    """
    mirrored = book.direction == "rtl"
    setting = Setting.of(book, mirrored)
    if not setting.lines:
        return []
    lines = np.split(_weigh_gaps(setting)[0], setting.starts[1:-1])
    for index, line in enumerate(setting.lines):
        odds = np.append(SURE, lines[index][:0:-1]) if mirrored else lines[index]
        spaced = flags(len(odds), np.cumsum([0, *map(len, line.words[:-1])]))
        agreeing = np.where(spaced, odds.clip(min=AS_DIVIDED), odds.clip(max=-AS_DIVIDED))
        lines[index] = agreeing if as_divided else odds
    return lines


def _weigh_gaps(setting: Setting) -> tuple[np.ndarray, np.ndarray, float]:
    """The log odds of a space before each glyph; the gap before each and after the last; and the usual space."""
    line, count = setting.line, len(setting.lines)
    odds, before = np.full(len(line), SURE), np.full(len(line) + 1, np.inf)
    after = np.flatnonzero(line[1:] == line[:-1]) + 1
    if not len(after):
        return odds, before, USUAL
    shift = line * (np.ptp(setting.ink) + 1)
    reach = np.maximum.accumulate(setting.ink[:, 2] + shift) - shift
    line = line[after]
    gaps = (setting.ink[after, 0] - reach[after - 1]) / _type_sizes(setting)[line]
    marks = setting.marks
    plain = ~marks[after] & ~marks[after - 1]

    parting = _parting(gaps[plain])
    usual = float(np.median(gaps[gaps <= parting])) if (gaps <= parting).any() else 0.0
    bare, parting = gaps - usual, max(parting - usual, 0.1)
    rest = bare
    tracking = _tracking(rest, line, plain, count, parting)
    spaces = rest - tracking[line] > parting
    build = _builds(setting)
    sides = [(build[at], setting.group[at], setting.prototype[at]) for at in (after - 1, after)]
    bearings = [np.zeros(len(gaps)), np.zeros(len(gaps))]
    parts, stops = np.zeros((2, len(gaps)), bool), setting.stops
    for _ in range(ROUNDS):
        space, typical = _space_widths(rest - tracking[line], line, spaces, plain, count, parting)
        expected = tracking[line] + spaces * space[line]
        weight = np.where(spaces, SPACE_WEIGHT * (plain & (space[line] < 1.6 * typical)), 1.0)
        for side in (0, 1):
            bearings[side] = _bearings(bare - expected - bearings[1 - side], bearings[side], weight, sides[side])
            # A stop that is mostly beside a space gives no true sight of its bearing on that side.
            spaced = spaces & ~marks[after - side]
            share = np.bincount(sides[side][1], spaced) / np.maximum(
                np.bincount(sides[side][1], ~marks[after - side]), 1
            )
            parts[side] = stops[after - 1 + side] & (share > 0.6)[sides[side][1]] & ~marks[after - side]
            bearings[side][parts[side]] = 0
        rest = bare - bearings[0] - bearings[1]
        tracking = _tracking(rest, line, plain, count, parting)
        least_space = _thresholds(rest - tracking[line], line, spaces, plain, space, typical)[line]
        excess = rest - tracking[line] - least_space * np.where(parts.any(0), AFTER_STOP, 1)
        spaces = excess > 0
    odds[after] = (STEEPNESS * excess / _spread((rest - tracking[line])[plain & ~spaces])).clip(NO_GAP, SURE)
    before[after] = gaps
    return weigh_letters(odds, setting.group, np.isinf(before[:-1])), before, typical


def _spread(errors: np.ndarray) -> float:
    """What most of some errors, in x-heights, stay within."""
    return float(np.quantile(abs(errors), 0.8)) + 0.01 if len(errors) else 0.05


def _type_sizes(setting: Setting) -> np.ndarray:
    """Each line's size by its letters' proportions in the book, which a line of tall letters does not lead astray."""
    high = heights(setting.ink).clip(1)
    of_group = quantiles(setting.size[setting.line] / high, setting.group, int(setting.group.max()) + 1)
    letters = ~setting.marks
    sizes = quantiles((high * of_group[setting.group])[letters], setting.line[letters], len(setting.lines))
    return np.where(np.isnan(sizes), np.median(setting.size[setting.line]), sizes)


def _parting(gaps: np.ndarray) -> float:
    """Where a mixture of two normal distributions, of narrow gaps and of wide, passes from one to the other."""
    if len(gaps) < 30:
        return USUAL
    counts, edges = np.histogram(gaps.clip(-0.1, WIDE), 60, (-0.1, WIDE))
    at = (edges[1:] + edges[:-1]) / 2
    wide = 1.0 * (at > max(np.quantile(gaps, 0.85), 0.6 * USUAL) * 0.8)
    for _ in range(30):
        density = []
        for share in (counts * (1 - wide) + 1e-9, counts * wide + 1e-9):
            mean = np.average(at, weights=share)
            variance = np.average((at - mean) ** 2, weights=share) + 0.03**2
            density.append(np.log(share.sum() / variance**0.5) - (at - mean) ** 2 / variance / 2)
        wide = 1 / (1 + np.exp((density[0] - density[1]).clip(-50, 50)))
    past = at[(wide > 0.5) & (at > np.quantile(gaps, 0.4))]
    return float(np.clip(past[0], NARROWEST, WIDEST)) if len(past) else USUAL


def _tracking(gaps: np.ndarray, line: np.ndarray, plain: np.ndarray, count: int, parting: float) -> np.ndarray:
    """How much wider than usual each line's letters are set. Most gaps of a line lie inside its words."""
    usable = plain & (gaps < 2)
    letters = np.bincount(line[usable], minlength=count)
    low = np.nan_to_num(quantiles(gaps[usable], line[usable], count, 0.4))
    return np.where(letters >= 3, low, np.clip(low, 0, parting / 2)) * np.where(low > parting / 2, 1, 0.7)


def _space_widths(
    gaps: np.ndarray, line: np.ndarray, spaces: np.ndarray, plain: np.ndarray, count: int, parting: float
) -> tuple[np.ndarray, float]:
    """The width of each line's spaces, and of the book's. A line with few leans on the book."""
    usable = spaces & plain
    typical = min(float(np.median(gaps[usable])), WIDE) if usable.any() else 2 * parting
    seen = np.bincount(line[usable], minlength=count)
    own = np.nan_to_num(quantiles(gaps[usable], line[usable], count)).clip(0, 3 * typical)
    return (seen * own + 0.7 * typical) / (seen + 0.7), typical


def _builds(setting: Setting) -> np.ndarray:
    """A coarse class for each glyph, by how high and low it reaches and how wide it is."""
    shapes = setting.shapes
    head, foot = np.digitize(-shapes[:, 1], [0.6, 1.25]), np.digitize(shapes[:, 3], [-0.3, 0.25])
    return (3 * head + foot) * 4 + np.digitize(widths(shapes), [0.45, 0.75, 1.5])


def _bearings(gaps: np.ndarray, previous: np.ndarray, weight: np.ndarray, kinds: tuple[np.ndarray, ...]) -> np.ndarray:
    """The share of each gap that a shape explains by its build, group and prototype in turn, wary of strays."""
    weight = weight / (1 + ((gaps - previous) / 0.12) ** 2)
    bearing = np.zeros(len(gaps))
    for kind, doubt in zip(kinds, (4, 1.5, 6)):
        bearing += (np.bincount(kind, weight * (gaps - bearing)) / (np.bincount(kind, weight) + doubt))[kind]
    return bearing


def _thresholds(
    gaps: np.ndarray, line: np.ndarray, spaces: np.ndarray, plain: np.ndarray, space: np.ndarray, typical: float
) -> np.ndarray:
    """Each line's least space: between nothing and its usual space, and nearer to whichever varies less."""
    spreads = _spread(gaps[plain & ~spaces]), _spread((gaps - space[line])[plain & spaces])
    share = float(np.clip(spreads[0] / sum(spreads) + 0.15, 0.45, 0.55))
    return share * np.minimum(space, 0.6 * typical + 0.4 * space)


def _close_spaced_words(setting: Setting, begins: np.ndarray, before: np.ndarray) -> None:
    """Join a row of single letters, as of a word that is stressed by  s p a c i n g  in an ordinary line."""
    single = begins & np.append(begins[1:], True) & ~setting.marks
    inner = np.flatnonzero(single[1:] & single[:-1] & (before[1:-1] < WIDE)) + 1
    run = np.cumsum(np.diff(inner, prepend=-2) > 1) - 1
    lengths = np.bincount(run)
    usual = quantiles(before[inner], run, len(lengths))
    for step in (0, -1, 1):  # the word's ends may be pairs that came too close to be parted
        at = (inner + step).clip(0, len(begins) - 1)
        begins[at[(lengths[run] >= 3) & (before[at] < (1.25 if step else 1.5) * usual[run])]] = False


def _part_at_virgules(setting: Setting, begins: np.ndarray) -> None:
    """End a word at each virgule, which printers set with a space on both sides or on neither, as the line allowed.

    It is known by that habit: a narrow sign that often stands alone and often does not, but opens no word or line.
    """
    group, marks, ends = setting.group, setting.marks, np.append(begins[1:], True)
    first = flags(len(begins), setting.starts[:-1])
    seen, alone, opening, leading, tight = (
        np.bincount(group, sign) for sign in (None, begins & ends, begins & ~ends, first, ~begins & ~ends)
    )
    habit = (alone >= np.maximum(4, 0.08 * seen)) & (tight > 0.4 * seen) & (opening < 0.4 * alone)
    habit &= leading <= 0.03 * (alone + opening)
    at = np.flatnonzero(habit[group] & ~marks & ~first & (widths(setting.shapes) < 0.7))
    begins[at] = False
    after = at[at + 1 < len(begins)] + 1
    begins[after[~marks[after]]] = True


def _part_at_stops(setting: Setting, begins: np.ndarray) -> None:
    """End a word at each stop or comma of a shape that often ends one, unlike a bit of a letter or a decimal point."""
    group, ends = setting.group, np.append(begins[1:], True)
    seen, closing = np.bincount(group), np.bincount(group, ends)
    stops = setting.stops & ((seen >= 10) & (closing > 0.3 * seen))[group] & ~setting.capitals[setting.line]
    begins[1:] |= stops[:-1] & ~begins[:-1] & ~setting.marks[1:]


def _close_punctuation(setting: Setting, begins: np.ndarray, before: np.ndarray) -> None:
    """Give punctuation that is set off by a thin space to the word that it leans towards."""
    word, first = np.cumsum(begins) - 1, np.flatnonzero(begins)
    count, end = len(first), np.append(first[1:], len(begins))
    left, right = before[first], before[end]
    # Colons and the like are as tall as letters, but are known by keeping to one end of their words.
    shapes = setting.shapes
    narrow = (widths(shapes) < 0.85) & ((setting.contours > 1) | (shapes[:, 3] > 0.15) | setting.marks)
    inner = np.isfinite(before[:-1]) & np.isfinite(before[1:])
    gap_left, gap_right = before[:-1].clip(0, 2), before[1:].clip(0, 2)
    seen = np.bincount(setting.group, inner)
    leaning = np.sign(gap_right - gap_left) * (np.maximum(gap_left, gap_right) > USUAL)
    leaning = np.bincount(setting.group, inner * leaning)
    sided = narrow & ((abs(leaning) > 0.7 * seen) & (seen >= 3))[setting.group]
    marks = least(setting.marks | sided, word, count) > 0
    slim = (end - first == 1) & (narrow & (widths(shapes) < 0.5))[first]
    dots = least(setting.stops, word, count) > 0
    leader = dots & (np.append(dots[1:], False) | np.append(False, dots[:-1]))
    near, far = np.minimum(left, right), np.maximum(left, right)
    known = most(sided, word, count) > 0
    leans = (marks & (near < np.where(known, 1, 0.75) * far)) | (slim & (near < 0.6 * np.minimum(far, 1.5 * WIDE)))
    leans &= ~leader & (near < 1.25 * WIDE) & (end - first <= 3)
    begins[np.where(left < right, first, end)[leans]] = False
