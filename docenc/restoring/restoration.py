"""The steps from a book to its restored copy."""

import os
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from itertools import accumulate, chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from docenc.document.model import Block, Book, Glyph, Line, Page, Prototype, Reading
from docenc.document.sources import SURE, vote
from docenc.errors import UsageError
from docenc.font.spacing import fit_spacing
from docenc.geometry.raster import flatten
from docenc.letters import find_letters
from docenc.letters.faces import find_faces
from docenc.restoring.composing import compose, runs
from docenc.restoring.impressions import Impressions, Printed
from docenc.restoring.joins import joined_glyphs
from docenc.restoring.lettering import draw_lettering
from docenc.restoring.masters import Masters, Matches, find_masters
from docenc.restoring.outlines import centroid, mean_outline
from docenc.restoring.proofs import Proof, draw_proofs
from docenc.restoring.remnants import differs_by_a_stroke, has_accent
from docenc.restoring.specks import dust_in, is_speck, without_specks
from docenc.runtime.progress import Progress, silent

_UNSURE = 0.3
"""What an unsure reading adds to a replacement's doubt on the sheet, and each further letter that is set anew."""
_BY_SHAPE = 0.5
"""The confidence of a glyph that had no reading, and now shares the outline of a read letter."""


class Replacement(NamedTuple):
    row: list[tuple[int, float]]
    """Masters in reading order, each with its origin's font units to the right of the impression's."""
    doubt: float
    dust: int = 0
    """The specks that go with the impression."""


@dataclass(slots=True)
class Restoration:
    book: Book
    letters: int
    replaced: int
    """Of the printed letters."""
    specks: int
    proofs: list[Proof]
    """A word for each impression that was replaced."""


def restore(book: Book, *, sheet: str | os.PathLike[str] | None = None, progress: Progress = silent) -> Book:
    """A copy of the book in clean type. `sheet` names a PNG file for the least sure replacements."""
    return restoration(book, sheet, progress).book


def restoration(book: Book, sheet: str | os.PathLike[str] | None, progress: Progress) -> Restoration:
    if book.restored:
        raise UsageError("is restored already; restore the document that it was made from")
    book = replace(book, prototypes=[replace(prototype) for prototype in book.prototypes])
    if book.grouping is None:
        find_letters(book, progress)
    if not book.faces:
        find_faces(book)
    progress("Comparing the impressions", 0, 1)
    impressions = Impressions.of(book)
    masters, matches = find_masters(book, impressions)
    clean = _clean_prototypes(book, impressions, masters, matches, progress)
    replacements = _replacements(book, impressions, masters, matches, clean)
    done = _reset(book, impressions, replacements, clean)
    if sheet is not None:
        draw_proofs(book, done.book, done.proofs, Path(sheet))
    for page in done.book.pages:
        draw_lettering(done.book, page)
    _drop_unused(done.book)
    fit_spacing(done.book)
    return done


def _clean_prototypes(
    book: Book, impressions: Impressions, masters: Masters, matches: Matches, progress: Progress
) -> dict[int, Prototype]:
    """For each master that has impressions."""
    readings: dict[int, list[Reading]] = defaultdict(list)
    for printed in (printed for word in impressions.words for printed in word):
        row, reading = impressions.rows[printed.impression], book.reading(printed.glyphs[0])
        if row.read and reading:
            readings[matches.master[printed.impression]].append(reading)
    clean = {}
    for master, letter in enumerate(masters.letters):
        progress("Drawing clean letters", master, len(masters.letters))
        if len(own := np.flatnonzero((matches.master == master) & np.isfinite(matches.distance))):
            shapes, counts = [impressions.edges[index] for index in own], impressions.counts[own]
            outline = mean_outline(shapes, counts, matches.distance[own], book.metrics.x_height)
            seed, reading = book.prototypes[impressions.rows[masters.seeds[master]].parts[0][0]], None
            if own_readings := readings[master]:
                source = Counter(reading.source for reading in own_readings).most_common(1)[0][0]
                reading = Reading(str(letter), round(vote(own_readings).reading.confidence, 2), source)
            if outline.path:
                clean[master] = replace(seed, outline=outline, reading=reading, scrap=False, master=True)
    return clean


def _replacements(
    book: Book, impressions: Impressions, masters: Masters, matches: Matches, clean: dict[int, Prototype]
) -> dict[int, Replacement]:
    shapes = {master: flatten(prototype.outline) for master, prototype in clean.items()}
    centres = {master: centroid(edges)[0] for master, edges in shapes.items()}
    found = {}
    for index, master in enumerate(matches.master.tolist()):
        if master in clean:
            like = (
                masters.seeds[master] if index in matches.origins else index
            )  # a remnant's centre is not the letter's
            centre = matches.origins.get(index, 0.0) + centroid(impressions.edges[like])[0]
            found[index] = Replacement([(master, centre - centres[master])], matches.doubt[index])
    for index, signs in runs(impressions).items():
        distance, row = compose(book, masters, shapes, impressions, index, signs)
        if (doubt := distance / min(masters.reach, max(matches.rival[index], 1e-9))) <= 1:
            found[index] = Replacement(row, doubt)

    checked = {}
    for index, new in found.items():
        printed, known, size = impressions.edges[index], impressions.rows[index], impressions.sizes[index]
        drawn = np.concatenate([shapes[master] + (x, 0) * 2 for master, x in new.row])
        if has_accent(printed, drawn, size):
            continue
        if known.sure or not differs_by_a_stroke(printed, drawn, book.metrics.units_per_pixel):
            dust = max(0, int(impressions.dust[index]) - dust_in(drawn, size))
            checked[index] = Replacement(new.row, new.doubt + _UNSURE * (known.doubted + len(new.row) - 1), dust)
    return checked


def _reset(
    book: Book, impressions: Impressions, replacements: dict[int, Replacement], clean: dict[int, Prototype]
) -> Restoration:
    """A copy of the book with the clean prototypes after its own, and in the place of the replaced impressions."""
    setter = _Setter(book, impressions, replacements, clean)
    copy = setter.done.book
    copy.pages = [setter.set_page(number, page) for number, page in enumerate(book.pages)]
    for line in (line for page in copy.pages for line in page.lines()):
        if line.anchor and line.anchor[1] < len(places := setter.places.get(line.anchor[0], [])):
            line.anchor = line.anchor[0], places[line.anchor[1]]
    return setter.done


class _Setter:
    """Sets the pages anew, in order."""

    def __init__(
        self, book: Book, impressions: Impressions, replacements: dict[int, Replacement], clean: dict[int, Prototype]
    ) -> None:
        self.book, self.impressions, self.replacements, self.clean = book, impressions, replacements, clean
        prototypes = [replace(prototype) for prototype in (*book.prototypes, *clean.values())]
        self.done = Restoration(replace(book, prototypes=prototypes, pages=[], restored=True), 0, 0, 0, [])
        self.places: dict[int | None, list[int]] = {}
        """By a line's id: where in the new line each of its glyphs is."""
        self._numbers = {master: len(book.prototypes) + place for place, master in enumerate(clean)}
        self._words, self._joined, self._shown = iter(impressions.words), joined_glyphs(book), set[int]()

    def set_page(self, number: int, page: Page) -> Page:
        copy = replace(page, items=[])
        for item in page.items:
            if not isinstance(item, Block):
                figure, specks = without_specks(self.book, page, item)
                copy.items += [figure] if figure else []
                self.done.specks += specks
            elif item.role != "noise":
                copy.items.append(replace(item, lines=[self._set_line(number, line, item.role) for line in item.lines]))
            elif lines := [new for line in item.lines if (new := self._sweep(page, line)).words]:
                copy.items.append(replace(item, lines=lines))
        return copy

    def _sweep(self, page: Page, line: Line) -> Line:
        kept = [[replace(glyph)] for glyph in line.glyphs() if not is_speck(self.book, page, glyph)]
        self.done.specks += len(line.glyphs()) - len(kept)
        return replace(line, words=kept)

    def _set_line(self, page: int, line: Line, role: str) -> Line:
        words = [self._set_word(page, word, role == "as-printed") for word in line.words]
        ends = list(accumulate((len(new) for word in words for new in word), initial=0))
        self.places[line.id] = [min(place, ends[-1] - 1) for place in ends[:-1]]
        return replace(line, words=[list(chain.from_iterable(word)) for word in words])

    def _set_word(self, page: int, word: list[Glyph], as_printed: bool) -> list[list[Glyph]]:
        """What each glyph of a word becomes."""
        row, becomes = next(self._words), dict[int, list[Glyph]]()
        self.done.letters += len(row)
        if as_printed or any(glyph.reading and glyph.reading.span > 1 for glyph in word):
            row = []
        row = [
            each
            for each in row
            if each.impression in self.replacements and self._joined.isdisjoint(map(id, each.glyphs))
        ]
        for printed in row:
            becomes |= {id(glyph): [] for glyph in (*printed.glyphs, *printed.specks)}
            becomes[id(printed.glyphs[0])] = self._set_letter(printed)
            self.done.replaced += 1
            self.done.specks += len(printed.specks) + self.replacements[printed.impression].dust
        new = [becomes.get(id(glyph), [replace(glyph)]) for glyph in word]
        for printed in row:
            if printed.impression not in self._shown:
                self._shown.add(printed.impression)
                doubt = self.replacements[printed.impression].doubt
                self.done.proofs.append(Proof(doubt, page, printed.glyphs, word, list(chain.from_iterable(new))))
        return new

    def _set_letter(self, printed: Printed) -> list[Glyph]:
        lead, read = printed.glyphs[0], self.impressions.rows[printed.impression].read
        y, unit = lead.y + int(self.impressions.lifts[printed.impression]), self.book.metrics.units_per_pixel
        return [
            replace(
                lead,
                prototype=self._numbers[master],
                x=lead.x + round(x / unit),
                y=y,
                reading=_own_reading(self.book.reading(lead), self.clean[master].reading, read),
            )
            for master, x in self.replacements[printed.impression].row
        ]


def _own_reading(before: Reading | None, shared: Reading | None, read: bool) -> Reading | None:
    """What a replaced glyph must say for itself, so that it is no surer, and no less trusted, than it was."""
    if shared is None:
        return before
    if before is None:
        return Reading(shared.text, _BY_SHAPE, "decoder")
    if (
        before.source == shared.source
        and before.text == shared.text
        and min(before.confidence, shared.confidence) >= SURE
    ):
        return None
    return replace(before, text=shared.text) if read else before


def _drop_unused(book: Book) -> None:
    """Keep the prototypes that are printed, the commonest first."""
    counts = book.counts(noise=True)
    order = sorted((index for index, count in enumerate(counts) if count), key=lambda index: -counts[index])
    numbers, leaders = {index: number for number, index in enumerate(order)}, dict[int, int]()
    book.prototypes = [book.prototypes[index] for index in order]
    for number, prototype in enumerate(book.prototypes):
        prototype.group = leaders.setdefault(prototype.group, number)
    for glyph in book.glyphs(noise=True):
        glyph.prototype = numbers[glyph.prototype]
