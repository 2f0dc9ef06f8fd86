"""The alphabet as a type specimen, with plots of its statistics, in one HTML file that needs no script."""

import unicodedata
from collections import Counter
from dataclasses import dataclass
from importlib import resources
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from docenc.document.groups import labelling_order
from docenc.document.model import Book, Glyph, Line, Reading
from docenc.document.sources import is_typed
from docenc.letters import doubts
from docenc.review import plots, shapes
from docenc.review.budget import breakdown
from docenc.review.occurrences import Occurrences, standing
from docenc.review.views import numbered_lines
from docenc.runtime.files import write_file

IN_THEIR_LINES = 400
"""Letters, the commonest, that are shown with occurrences. The lines of more would double the file."""
EXAMPLES = 3
STRIP_EMS = 17


@dataclass(slots=True)
class _Shape:
    index: int
    count: int
    reading: Reading | None
    view_box: str


@dataclass(slots=True)
class _Strip:
    """A stretch of a line around one glyph, in font units."""

    page: int
    view_box: str
    spot: tuple[int, int, int, int]
    glyphs: list[tuple[int, int, int, bool]]
    """Prototype, x, y, and whether it is the one."""


@dataclass(slots=True)
class _Letter:
    count: int
    reading: Reading | None
    is_mixed: bool
    is_scrap: bool
    commonest: _Shape
    shapes: list[_Shape]
    """The most doubtful first."""
    strips: list[_Strip]


def write_report(book: Book, path: Path, name: str = "Untitled") -> None:
    """`name` heads the report of a book that has no title."""
    occurrences = Occurrences(book)
    counts = occurrences.counts
    extents = [shapes.extent(prototype.outline) for prototype in book.prototypes]
    groups, doubt = [], doubts(book).tolist() if any(counts) else []
    for rank, members in enumerate(labelling_order(book, counts)):
        printed = [index for index in members if counts[index]]
        strips = _strips(book, occurrences, extents, printed) if rank < IN_THEIR_LINES else []
        listed = [_Shape(i, counts[i], book.prototypes[i].reading, _view_box(book, extents[i])) for i in printed]
        texts = {shape.reading.text for shape in listed if shape.reading}
        is_scrap, by_doubt = book.prototypes[printed[0]].scrap, sorted(listed, key=lambda shape: -doubt[shape.index])
        count, reading = sum(shape.count for shape in listed), _letter_reading(listed)
        groups.append(_Letter(count, reading, len(texts) > 1, is_scrap, listed[0], by_doubt, strips))

    sizes, parts = [group.count for group in groups], breakdown(book)
    used = [index for index, count in enumerate(counts) if count]
    used_counts = [counts[index] for index in used]
    pictures = {
        "threshold": plots.picture(plots.threshold_curve, book.threshold),
        "bytes": plots.picture(plots.byte_shares, parts),
    }
    if book.grouping:
        pictures["grouping"] = plots.picture(plots.grouping_curve, book.grouping)
    if groups:
        measured = [shapes.moments(book.prototypes[index].outline) for index in used]
        pictures["sizes"] = plots.picture(plots.cluster_sizes, used_counts, sizes)
        pictures["coverage"] = plots.picture(plots.coverage, sizes)
        pictures["moments"] = plots.picture(plots.moments, measured, used_counts, max(book.metrics.x_height, 1))

    environment = Environment(
        loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters |= {
        "number": "{:,}".format,
        "visible": _visible,
        "standing": lambda reading: ("unread", "proposed", "labelled")[standing(reading)],
    }
    package = resources.files(__package__)
    page = environment.get_template("report.html").render(
        book=book,
        title=book.title or name,
        style="".join(
            (package / sheet).read_text("utf-8") for sheet in ("static/specimen.css", "templates/report.css")
        ),
        groups=groups,
        letters=[group for group in groups if not group.is_scrap],
        scraps=[group for group in groups if group.is_scrap],
        pinned=sum(prototype.pinned for prototype in book.prototypes),
        used=used,
        used_once=used_counts.count(1),
        glyphs=sum(sizes),
        progress=occurrences.progress(),
        labels_for=lambda share: plots.labels_for(sizes, share),
        parts=parts,
        plots=pictures,
        in_their_lines=IN_THEIR_LINES,
    )
    write_file(path, page.encode(errors="replace"))


def _letter_reading(listed: list[_Shape]) -> Reading | None:
    """What most of a letter's glyphs read. It counts as a label only if all its shapes have one."""
    votes: Counter[str] = Counter()
    for shape in listed:
        if shape.reading:
            votes[shape.reading.text] += shape.count
    if not votes:
        return None
    text = votes.most_common(1)[0][0]
    sureness = sum(s.count * s.reading.confidence for s in listed if s.reading and s.reading.text == text)
    source = "person" if all(is_typed(shape.reading) for shape in listed) else "decoder"
    return Reading(text, sureness / sum(shape.count for shape in listed), source)  # type: ignore[arg-type]


def _visible(text: str) -> str:
    """A sign for the empty reading, and a base for a mark that comes alone."""
    return "\N{DOTTED CIRCLE}" * unicodedata.category(text[0]).startswith("M") + text if text else "\N{EMPTY SET}"


def _view_box(book: Book, extent: list[int]) -> str:
    """A square around a shape, of one size for all unless the shape is too large for that."""
    left, bottom, right, top = extent
    high, low = max(top, book.metrics.ascent), min(bottom, -book.metrics.descent)
    side = round(1.12 * max(high - low, right - left))
    return f"{(left + right - side) // 2} {-(high + low + side) // 2} {side} {side}"


def _strips(book: Book, occurrences: Occurrences, extents: list[list[int]], members: list[int]) -> list[_Strip]:
    """Occurrences from the start, the middle and the end of the book."""
    entries = occurrences.of(members)
    count = min(EXAMPLES, len(entries))
    strips = []
    for page, index in occurrences.places(entries[[(2 * n + 1) * len(entries) // (2 * count) for n in range(count)]]):
        first, line, _ = [entry for entry in numbered_lines(book.pages[page]) if entry[0] <= index][-1]
        strips.append(_strip(book, extents, page, line, line.glyphs()[index - first]))
    return strips


def _strip(book: Book, extents: list[list[int]], page: int, line: Line, marked: Glyph) -> _Strip:
    unit = book.metrics.units_per_pixel
    left, bottom, right, top = extents[marked.prototype]
    high, low = max(top, book.metrics.ascent), min(bottom, -book.metrics.descent)
    em = max(high - low, (right - left) // (STRIP_EMS - 2), 1)
    start, margin = (left + right - STRIP_EMS * em) // 2, em // 12
    placed = [(g.prototype, (g.x - marked.x) * unit, (g.y - marked.y) * unit, g is marked) for g in line.glyphs()]
    return _Strip(
        page + 1,
        f"{start} {-high - 2 * margin} {STRIP_EMS * em} {em + 4 * margin}",
        (left - margin, -high - margin, right - left + 2 * margin, high - low + 2 * margin),
        [glyph for glyph in placed if start - em < glyph[1] < start + STRIP_EMS * em],
    )
