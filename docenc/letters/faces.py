"""Find a book's faces: its sizes of type, and its italic, bold, small capitals and contrasting family.

No language and no font specimen is used. Each glyph gives log odds for a style, by its stems or its shape, and these
are smoothed along the words (`wordruns`). The result then teaches a naive Bayes model which prototypes and letters
belong to the style, and that settles the short words and the round letters (self-training). Each prototype gets the
face in which most of its glyphs stand.
"""

from collections.abc import Callable

import numpy as np

from docenc.document.model import Book, Case, Face, Style
from docenc.geometry.boxes import quantile, quantiles
from docenc.geometry.nearest import STEPS, nearest, whole
from docenc.layout.arrays import Setting
from docenc.letters.stems import ANGLES, Stems, measure_stems
from docenc.letters.wordruns import WordRuns, smoothed, word_begins
from docenc.shapes.descriptor import describe_forms
from docenc.shapes.sizes import SAME_SIZE, prototype_sizes

_CHANGE = 1.0  # log odds that a change of type costs
_ROUNDS = 2  # of self-training
_MOST_LEARNT = 1.5  # log odds that a glyph's letter may add or take
_MOST_DOUBTFUL = 0.15  # of the plain letters may speak for a style; about 0.05 do in worn print

_UPRIGHT = 4  # degrees by which the stems of one face may differ
_LEANING = 12  # degrees: the least slant of an italic
_ROMAN = 0.2  # of the letters are upright, at least, in a book whose own type is
_SLANT_ODDS = 5.0  # log odds for each unit of the log ratio of the alignments
_SLANT_DOUBT = 0.06  # the log ratio that wear alone gives
_MOST_SLANT = 2.0  # log odds from one glyph's slant

_BOLD = 1.3  # times the weight of the text around
_WEIGHT_ODDS = 8.0  # log odds for each unit of the log ratio of the weights
_MOST_WEIGHT = 1.0  # log odds from one glyph's weight
_BLOTS = 0.001  # of the glyphs may stand in words that are only blotted
_WEIGHED = 300  # glyphs that show the weight of capitals or of italic
_NEARBY = 4  # lines, above and below, that show how heavily the page is inked
_CAPITAL_WEIGHT = 1.15  # the stems of capitals are so much thicker

_TALL = 1.27  # x-heights: the least height of a capital
_DESCENDS = 0.25  # x-heights below the baseline
_COMMON = 0.003  # of all letters: such a group is one of the text's own
_JUTTING = 0.2  # of a word's small capitals may reach above or below the rest, as Q and J do
_ALIKE = 0.2  # the squared distance from a small capital to its capital, at most
_NEARER = 0.75  # of the distance to any small letter of the text, at most
_SMALL_CAPITAL_ODDS = 1.3

_FOREIGN = 0.004  # of all letters: a word of rarer ones may be in another family
_SEED = 0.6  # of its letters are so rare, at least
_FAMILY_LETTERS = 10  # that a family has to itself, at least
_FAMILY_WORD = 4  # letters that its words have on average, at least, unlike numbers
_OWN = 0.75  # of such a letter's uses are in the family's words
_AMID = 0.4  # of a family's words share their lines with the text, at least, unlike those of a smaller size
_FAMILY_ROUNDS = 5

_FEWEST = 30  # glyphs that make a face


def find_faces(book: Book) -> None:
    """Set `book.faces`, the commonest first, and each prototype's `face`. The book has its letters and its words."""
    mirrored = book.direction == "rtl"
    setting = Setting.of(book, mirrored)
    book.faces = []
    for prototype in book.prototypes:
        prototype.face = None
    if not setting.lines:
        return
    text = _Text(book, setting, WordRuns.of(setting, word_begins(setting, mirrored)))
    leaning, upright = text.leaning()
    small_capitals = text.small_capitals() & ~leaning & (not mirrored)
    other = upright | text.other_family(leaning | upright | small_capitals)
    styled: dict[Style, np.ndarray] = {
        "italic": leaning,
        "bold": text.bold(leaning) & ~other,
        "small-caps": small_capitals,
        "other-type": other,
    }
    _record(text, styled)


class _Text:
    """A book's glyphs with their measures. The methods say which runs of letters have a style."""

    def __init__(self, book: Book, setting: Setting, runs: WordRuns) -> None:
        self.book, self.setting, self.runs = book, setting, runs
        self.bounds = np.array([prototype.outline.bounds for prototype in book.prototypes], float)
        self.sizes = prototype_sizes(self.bounds, setting.prototype, setting.line)[0].clip(1)
        self.stems: Stems = measure_stems(book.prototypes, self.sizes)
        self.top = (self.bounds[:, 3] / self.sizes)[setting.prototype]
        self.foot = (self.bounds[:, 1] / self.sizes)[setting.prototype]
        self.share = np.bincount(setting.group, runs.letters)[setting.group] / max(runs.letters.sum(), 1)
        """Of each glyph's letter among all letters."""

    def leaning(self) -> tuple[np.ndarray, np.ndarray]:
        """The italic runs; and, in a book whose own type leans, the upright ones instead."""
        alignment = self.stems.alignment + 1
        uses = np.bincount(self.setting.prototype, self.runs.letters, len(alignment))
        usual = ANGLES[(uses[:, None] * np.log(alignment)).sum(0).round(3).argmax()]
        upright = alignment[:, ANGLES.searchsorted(usual if abs(usual) <= _UPRIGHT else 0)]
        forwards, backwards = alignment[:, ANGLES >= _LEANING].max(1), alignment[:, ANGLES <= -_LEANING].max(1)
        # The diagonals of v and A lean both ways, and say nothing.
        ratio = np.log(forwards / np.maximum(upright, backwards))
        if usual > _UPRIGHT:
            ratio = np.log(upright / alignment[:, abs(ANGLES - usual) <= _UPRIGHT].max(1))
        odds = (_SLANT_ODDS * (ratio - _SLANT_DOUBT)).clip(-_MOST_SLANT, _MOST_SLANT)[self.setting.prototype]
        found = self._self_trained(odds, smoothed(self.runs.total(odds), _CHANGE), _ROUNDS)
        found = self._if_distinct(odds, found)
        none, lengths = found & False, self.runs.total()
        if usual <= _UPRIGHT:
            return found, none
        # A dictionary may have more italic than roman.
        return (~found, none) if lengths[found].sum() > _ROMAN * lengths.sum() else (none, found)

    def bold(self, leaning: np.ndarray) -> np.ndarray:
        """Heavier than the book, and than the lines around: ink varies from page to page."""
        line, lines, runs = self.setting.line, len(self.setting.lines), self.runs
        tall = self.top > _TALL
        capital = tall & (runs.opening | (runs.total(~tall) == 0)[runs.run])
        weight = self.stems.weights[self.setting.prototype] / np.where(capital, _CAPITAL_WEIGHT, 1)
        known = runs.letters & ~np.isnan(weight)
        if not known.any():
            return np.zeros(runs.count, bool)
        # Capitals and italic have weights of their own, where the book has enough of them to tell.
        kind, overall = capital + 2 * leaning[runs.run], quantile(weight[known])
        of_kind = quantiles(weight[known], kind[known], 4)
        weight /= np.where(np.bincount(kind[known], minlength=4) >= _WEIGHED, of_kind / overall, 1)[kind]
        usual = quantile(weight[known])
        of_line = np.nan_to_num(quantiles(weight[known], line[known], lines), nan=usual)
        windows = np.lib.stride_tricks.sliding_window_view(np.pad(of_line, _NEARBY, "edge"), 2 * _NEARBY + 1)
        around = np.maximum(np.median(windows, axis=1), usual)[line]
        # Small type is cut heavier, and gains more from its ink.
        around *= np.maximum(quantile(self.sizes[self.setting.prototype]) / self.sizes[self.setting.prototype], 1)
        odds = (_WEIGHT_ODDS * np.log(np.maximum(weight / around, 1e-3) / _BOLD)).clip(-2 * _MOST_WEIGHT, _MOST_WEIGHT)
        odds = np.nan_to_num(odds)
        found = self._if_distinct(odds, smoothed(self.runs.total(odds), _CHANGE))
        return found & bool(self.runs.total()[found].sum() >= min(_BLOTS * len(odds) + _FEWEST / 3, 2 * _FEWEST))

    def small_capitals(self) -> np.ndarray:
        """Letters of the x-height that have the shapes of the book's capitals, and not of its small letters."""
        setting, runs = self.setting, self.runs
        mixed = runs.letters & ~setting.capitals[setting.line]
        tall = self.top > _TALL
        low = runs.letters & ~tall & (self.foot > -_DESCENDS)
        jutting = runs.letters & ~low & ~(runs.opening & tall)
        flat = runs.total(jutting) <= _JUTTING * runs.total()
        # The text's small letters are those of the words with ascenders or descenders.
        in_text = np.bincount(setting.group, runs.letters & ~flat[runs.run])
        common = (in_text >= _COMMON * in_text.sum())[setting.group]
        flat &= runs.total(low & ~common) > 0
        asked = low & flat[runs.run]
        # Ascenders stand anywhere in a word, and capitals at its start or among other capitals.
        as_capital = np.bincount(setting.group, runs.opening | ~mixed) > _OWN * np.bincount(setting.group)
        capitals = self._leaders(runs.letters & tall & as_capital[setting.group])
        smalls = self._leaders(low & mixed & common)
        if not (asked.any() and len(capitals) and len(smalls)):
            return np.zeros(runs.count, bool)
        shapes, place = np.unique(setting.prototype[asked], return_inverse=True)
        forms = self._forms(shapes)
        to_capital, to_small = (
            nearest(forms, self._forms(own), 1)[1][place, 0] / STEPS**2 for own in (capitals, smalls)
        )
        odds = np.where(flat[runs.run] & ~jutting, 0.0, -2 * _SMALL_CAPITAL_ODDS)
        is_capital = (to_capital < _ALIKE) & (to_capital < _NEARER * to_small)
        is_small = (to_capital > _ALIKE) & (to_small < _ALIKE / 2)
        is_new = ~is_capital & (to_small > _ALIKE)  # the book may never print its capital
        odds[asked] = _SMALL_CAPITAL_ODDS * (is_capital + is_new / 3 - 2.0 * is_small)
        return flat & self._self_trained(odds, smoothed(runs.total(odds), _CHANGE), _ROUNDS)

    def other_family(self, taken: np.ndarray) -> np.ndarray:
        """Words with an alphabet of their own, as roman has within Fraktur: its letters seldom meet the text's."""
        setting, runs = self.setting, self.runs
        lengths = runs.total()
        free = ~taken & (runs.total(self.top < _TALL) > 1)  # neither capitals nor lining figures
        recurs = np.bincount(setting.group)[setting.group] > 1
        found = free & (runs.total(recurs & (self.share < _FOREIGN)) > np.maximum(_SEED * lengths, 2))
        found = self._self_trained(np.zeros(len(runs.run)), found, _FAMILY_ROUNDS, lambda own: own & free)
        inside, uses = np.bincount(setting.group, found[runs.run] & runs.letters), np.bincount(setting.group)
        own_letters = np.count_nonzero((inside > 2) & (inside > _OWN * uses))
        plain_lines = np.bincount(runs.line, ~found & (lengths > 2)) > 0
        amid = plain_lines[runs.line[found]].sum() > _AMID * found.sum()
        are_words = lengths[found].sum() > _FAMILY_WORD * found.sum()
        return found & (lengths > 1) & bool(own_letters >= _FAMILY_LETTERS and amid and are_words)

    def _if_distinct(self, odds: np.ndarray, found: np.ndarray) -> np.ndarray:
        """The runs that were found, unless they are only the tail of the text's own variation."""
        plain = odds[~found[self.runs.run] & self.runs.letters]
        return found & bool((plain > 0).sum() <= _MOST_DOUBTFUL * len(plain))

    def _self_trained(
        self, odds: np.ndarray, found: np.ndarray, rounds: int, allowed: Callable[[np.ndarray], np.ndarray] = np.asarray
    ) -> np.ndarray:
        """Judge again, with what the other words say of each glyph's prototype and letter."""
        setting, runs = self.setting, self.runs
        for _ in range(rounds):
            inside, learnt = found[runs.run], np.zeros(len(odds))
            for kind in (setting.prototype, setting.group):
                styled = np.bincount(kind, inside)[kind] - inside
                plain = np.bincount(kind, ~inside)[kind] - ~inside
                learnt += np.log((styled + 1) / (plain + 1)).clip(-_MOST_LEARNT, _MOST_LEARNT) / 2
            found = allowed(smoothed(runs.total(odds + learnt), _CHANGE))
        return found

    def _leaders(self, glyphs: np.ndarray) -> np.ndarray:
        """For each letter among some glyphs, its commonest prototype."""
        shapes, uses = np.unique(self.setting.prototype[glyphs], return_counts=True)
        shapes = shapes[np.argsort(-uses, kind="stable")]
        return shapes[np.unique([self.book.prototypes[shape].group for shape in shapes], return_index=True)[1]]

    def _forms(self, shapes: np.ndarray) -> np.ndarray:
        """Descriptors of prototypes, whatever their sizes."""
        return whole(describe_forms(self.book.prototypes[shape].outline for shape in shapes) * STEPS)


def _record(text: _Text, styled: dict[Style, np.ndarray]) -> None:
    """Give each prototype the size, the case and the styles that most of its glyphs have."""
    book, setting = text.book, text.setting
    uses = np.bincount(setting.prototype, minlength=len(book.prototypes))

    def mostly(glyphs: np.ndarray) -> np.ndarray:
        return np.bincount(setting.prototype, glyphs, len(uses)) > uses / 2

    traits = [mostly(runs[text.runs.run]) for runs in styled.values()]
    capitals = mostly(setting.capitals[setting.line] & (text.top > _TALL))
    used = np.flatnonzero(uses)
    keys = np.column_stack([_size_classes(text.sizes, uses), capitals, *traits])[used]
    kinds, kind = np.unique(keys, axis=0, return_inverse=True)
    kind = kind.ravel()
    for number in np.argsort(-np.bincount(kind, uses[used]), kind="stable"):
        members = used[kind == number]
        size, in_capitals, *has = kinds[number]
        styles = tuple(style for style, present in zip(styled, has) if present)
        case: Case = "small-capitals" if "small-caps" in styles else "capitals" if in_capitals else "mixed"
        alignment = (uses[members, None] * np.log(text.stems.alignment[members] + 1)).sum(0).round(3)
        weights = np.repeat(text.stems.weights[members], uses[members])
        weights = weights[~np.isnan(weights)]
        slant, weight = (float(ANGLES[alignment.argmax()]), round(quantile(weights), 2)) if len(weights) else (0.0, 0.0)
        for member in members.tolist():
            book.prototypes[member].face = len(book.faces)
        book.faces.append(
            Face(max(round(float(size) / book.metrics.units_per_pixel, 1), 0.1), slant, weight, case, styles)
        )


def _size_classes(sizes: np.ndarray, uses: np.ndarray) -> np.ndarray:
    """Each size, rounded to a commoner one that is the same within `SAME_SIZE`, or twice that if it is rare."""
    values, place = np.unique(sizes, return_inverse=True)
    counts = np.bincount(place, uses)
    classes = np.zeros(len(values))
    for leader in np.argsort(-counts, kind="stable"):
        if not classes[leader]:
            near = (classes == 0) & (abs(values / values[leader] - 1) <= SAME_SIZE)
            kin = classes[(classes > 0) & (abs(classes / values[leader] - 1) <= 2 * SAME_SIZE)]
            rare = counts[near].sum() < _FEWEST and len(kin)
            classes[near] = kin[abs(kin - values[leader]).argmin()] if rare else values[leader]
    return np.asarray(classes[place])
