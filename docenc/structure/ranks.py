"""The ranks of headings, learnt from how the book sets them.

Headings that are set alike are of one kind. A kind governs a less prominent one, unless that is a kind of chapters,
which only a recurring division such as a part can govern, or a title printed right over one.
A heading's rank is then its depth in the outline.
"""

from collections import Counter
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

from docenc.structure.areas import TypeArea
from docenc.structure.rows import SHORT, Row, Rows, is_centred
from docenc.structure.tiers import EXCERPT

_SAME_TYPE = 0.12  # of the size, by which headings of one kind differ
_OPENING = 0.6  # of the headings of a kind begin a page, if they are chapters
_DEEPEST = 5


class _Kind(NamedTuple):
    """How a heading is set. The greater is the more prominent."""

    size: float
    capitals: bool
    centred: bool
    bold: bool
    upright: bool


@dataclass(slots=True)
class _Title:
    """The rows of one heading, such as a chapter's number and its name."""

    rows: list[Row]
    kind: _Kind
    opens_page: bool
    subordinate: bool = False
    """It stands right under a greater title, as the first chapter does under the book's."""


def rank_headings(areas: list[TypeArea], rows: Rows) -> None:
    """Give each row of a heading its level."""
    _demote_last_words(areas)
    titles = _titles(areas, _kinds(areas, rows))
    uses, opening = Counter(t.kind for t in titles), Counter(t.kind for t in titles if t.opens_page)
    chapters = {kind for kind in uses if opening[kind] > _OPENING * uses[kind]}
    divides = Counter((a.kind, b.kind) for a, b in zip(titles, titles[1:]))
    under = {(a.kind, b.kind) for a, b in pairwise(titles) if b.subordinate}
    open_kinds: list[_Kind] = []

    def governs(upper: _Kind, lower: _Kind) -> bool:
        if lower in chapters:
            return upper > lower and (divides[upper, lower] > 1 or (upper, lower) in under)
        return upper > lower or upper in chapters and uses[upper] > 1

    for title in titles:
        while open_kinds and not governs(open_kinds[-1], title.kind):
            open_kinds.pop()
        open_kinds.append(title.kind)
        for row in title.rows:
            row.level = min(len(open_kinds), _DEEPEST)


def _demote_last_words(areas: list[TypeArea]) -> None:
    """A line under the book's last text, such as "THE END", heads nothing."""
    text = next((own for area in reversed(areas) if (own := area.rows("heading", "body", "verse"))), [])
    if len(areas) > EXCERPT and len(text) > 1 and text[-1].role == "heading" != text[-2].role:
        text[-1].role = "body"


def _kinds(areas: list[TypeArea], rows: Rows) -> dict[Row, _Kind]:
    headings = [(area, row) for area in areas for row in area.rows("heading")]
    sizes = [rows.size]
    for size, _ in Counter(round(row.size, 0) for _, row in headings).most_common():
        if all(abs(size / other - 1) > _SAME_TYPE for other in sizes):
            sizes.append(size)
    kinds = {}
    for area, row in headings:
        left, right = edges = area.edges_of([row])
        centred = is_centred(row, edges, rows.size) or abs(row.middle - (left + right) / 2) < rows.size
        size = min(sizes, key=lambda size: abs(size - row.size))
        kinds[row] = _Kind(size, row.capitals, centred, row.has_style("bold"), not row.has_style("italic"))
    for area in areas:
        for row, below in pairwise(area.rows("heading", "body")):
            if row in kinds and below in kinds and len(row.words) == 1 and row.letters < SHORT:
                kinds[row] = kinds[below]  # a numeral is too short to show its type
    return kinds


def _titles(areas: list[TypeArea], kinds: dict[Row, _Kind]) -> list[_Title]:
    """A run of headings is one title, as far as a lesser row that is set as other titles begin."""
    stacks = []
    for area in areas:
        text = [
            item for item in area.items if isinstance(item, Row) and item.role not in ("running-head", "page-number")
        ]
        for is_heading, run in groupby(text, lambda row: row.role == "heading"):
            if is_heading:
                own = list(run)
                stacks.append((own, own[0] is text[0], area.is_display))
    alone = {kinds[own[0]] for own, _, display in stacks if not display}
    later = Counter(kind for own, _, _ in stacks for kind in {kinds[row] for row in own[1:]} - {kinds[own[0]]})
    first = Counter(kinds[own[0]] for own, _, _ in stacks)
    titles: list[_Title] = []
    for own, opens_page, display in stacks:
        titles.append(_Title([], kinds[own[0]], opens_page))
        for row in own:
            kind = kinds[row]
            if not display and kind < titles[-1].kind and kind in alone and first[kind] >= later[kind]:
                titles.append(_Title([], kind, opens_page and _opens(stacks, kinds, kind), True))
            titles[-1].rows.append(row)
            titles[-1].kind = max(titles[-1].kind, kind)
    return titles


def _opens(stacks: list[tuple[list[Row], bool, bool]], kinds: dict[Row, _Kind], kind: _Kind) -> bool:
    """Whether the titles that begin with a row of this kind mostly open their pages."""
    opening = [opens_page for own, opens_page, _ in stacks if kinds[own[0]] == kind]
    return sum(opening) > _OPENING * len(opening)
