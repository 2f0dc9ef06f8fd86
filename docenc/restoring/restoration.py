"""The steps from a book to its restored copy."""

import os
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from docenc.document.model import Block, Book, Glyph, Line, Prototype, Reading
from docenc.document.sources import SURE, vote
from docenc.errors import UsageError
from docenc.font.spacing import fit_spacing
from docenc.geometry.raster import flatten
from docenc.letters import find_letters
from docenc.restoring.composing import compose, runs
from docenc.restoring.impressions import Impressions, Printed
from docenc.restoring.masters import Masters, Matches, find_masters
from docenc.restoring.outlines import centroid, mean_outline
from docenc.restoring.proofs import Proof, draw_proofs
from docenc.restoring.remnants import has_accent
from docenc.runtime.progress import Progress, silent

_SPECK = 0.5
"""In x-heights. Anything larger that the layout took for noise may be text after all, and stays."""
_BY_SHAPE = 0.5
"""The confidence of a glyph that had no reading, and now shares the outline of a read letter."""


class Replacement(NamedTuple):
    row: list[tuple[int, float]]
    """Masters in reading order, each with its origin's font units to the right of the impression's."""
    doubt: float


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
    progress("Comparing the impressions", 0, 1)
    impressions = Impressions.of(book)
    masters, matches = find_masters(book, impressions)
    clean = _clean_prototypes(book, impressions, masters, matches, progress)
    replacements = _replacements(book, impressions, masters, matches, clean)
    done = _reset(book, impressions, replacements, clean)
    if sheet is not None:
        draw_proofs(book, done.book, done.proofs, Path(sheet))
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

    def keeps_accents(index: int, row: list[tuple[int, float]]) -> bool:
        drawn = np.concatenate([shapes[master] + (x, 0) * 2 for master, x in row])
        return not has_accent(impressions.edges[index], drawn, impressions.sizes[index])

    return {index: new for index, new in found.items() if keeps_accents(index, new.row)}


def _reset(
    book: Book, impressions: Impressions, replacements: dict[int, Replacement], clean: dict[int, Prototype]
) -> Restoration:
    """A copy of the book with the clean prototypes after its own, and in the place of the replaced impressions."""
    numbers = {master: len(book.prototypes) + place for place, master in enumerate(clean)}
    prototypes = [replace(prototype) for prototype in (*book.prototypes, *clean.values())]
    done = Restoration(replace(book, prototypes=prototypes, pages=[], restored=True), 0, 0, 0, [])
    unit, words, shown = book.metrics.units_per_pixel, iter(impressions.words), set[int]()

    def set_letter(printed: Printed) -> list[Glyph]:
        lead, row = printed.glyphs[0], replacements[printed.impression].row
        y = lead.y + int(impressions.lifts[printed.impression])
        glyphs = [Glyph(numbers[master], lead.x + round(x / unit), y, lead.colour) for master, x in row]
        for glyph, (master, _) in zip(glyphs, row):
            glyph.reading = _own_reading(
                book.reading(lead), clean[master].reading, impressions.rows[printed.impression].read
            )
        return glyphs

    def set_word(page: int, word: list[Glyph]) -> list[Glyph]:
        becomes, glyphs = dict[int, list[Glyph]](), list[Glyph]()
        row = next(words)
        for printed in row:
            if printed.impression in replacements:
                becomes |= {id(glyph): [] for glyph in (*printed.glyphs, *printed.specks)}
                becomes[id(printed.glyphs[0])] = set_letter(printed)
                done.replaced, done.specks = done.replaced + 1, done.specks + len(printed.specks)
        for glyph in word:
            glyphs += becomes.get(id(glyph), [replace(glyph)])
        done.letters += len(row)
        for printed in row:
            if printed.impression in replacements and printed.impression not in shown:
                shown.add(printed.impression)
                done.proofs.append(Proof(replacements[printed.impression].doubt, page, printed.glyphs, word, glyphs))
        return glyphs

    def set_line(page: int, line: Line, role: str) -> Line:
        if role == "as-printed":
            for _ in line.words:
                done.letters += len(next(words))
            return replace(line, words=[[replace(glyph) for glyph in word] for word in line.words])
        if role != "noise":
            return replace(line, words=[set_word(page, word) for word in line.words])
        kept = [[replace(glyph)] for glyph in line.glyphs() if not _is_speck(book, glyph)]
        done.specks += len(line.glyphs()) - len(kept)
        return replace(line, words=kept)

    for number, page in enumerate(book.pages):
        done.book.pages.append(copy := replace(page, items=[]))
        for item in page.items:
            if not isinstance(item, Block):
                copy.items.append(replace(item))
            elif lines := [new for line in item.lines if (new := set_line(number, line, item.role)).words]:
                copy.items.append(replace(item, lines=lines))
    return done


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


def _is_speck(book: Book, glyph: Glyph) -> bool:
    left, bottom, right, top = book.prototypes[glyph.prototype].outline.bounds
    return max(right - left, top - bottom) < _SPECK * book.metrics.x_height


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
