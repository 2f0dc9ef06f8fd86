"""How a page's glyphs and figures are arranged in blocks, lines and words, as a plain value.

Here a glyph or a figure is known by its rank in the order of their positions, which no rearranging changes. So two
arrangements of one page can be compared, and either can be given to the page.
"""

from collections.abc import Sequence
from dataclasses import fields, replace
from operator import attrgetter
from typing import Any, get_args

from docenc.document.model import Block, BlockRole, Figure, FigureRole, Glyph, Line, Page

Arrangement = tuple[bool, tuple[tuple[Any, ...], ...]]
"""`Page.corrected`, and the items in order: a figure's role, rank and text, or a block's role, lines and other fields.

A line is its fields after `words`, and then the ranks of each word's glyphs. A journal of an earlier release has fewer
fields, and the rest take their defaults.
"""

_OF_A_LINE = attrgetter(*(field.name for field in fields(Line)[1:]))
_OF_A_BLOCK = attrgetter(*(field.name for field in fields(Block)[2:]))


def arrangement(page: Page) -> Arrangement:
    glyphs, figures = _by_position(page)
    ranks = {id(each): rank for listed in (glyphs, figures) for rank, each in enumerate(listed)}

    def plain(line: Line) -> tuple[Any, ...]:
        words = tuple(tuple([ranks[id(glyph)] for glyph in word]) for word in line.words)
        return *_OF_A_LINE(line), words

    return page.corrected, tuple(
        (item.role, tuple(map(plain, item.lines)), *_OF_A_BLOCK(item))
        if isinstance(item, Block)
        else (item.role, ranks[id(item)], item.text)
        for item in page.items
    )


def arranged(page: Page, wanted: Arrangement) -> Page:
    """A page with the same glyphs and figures. A ValueError if any of them would be lost or doubled."""
    (corrected, plain_items), (glyphs, figures) = wanted, _by_position(page)
    items: list[Block | Figure] = []
    for role, content, *rest in plain_items:
        if role not in get_args(FigureRole if isinstance(content, int) else BlockRole):
            raise ValueError(f"there is no role {role!r}")
        if isinstance(content, int):
            items.append(replace(figures[content], role=role, text=rest[0] if rest else None))
        else:
            lines = [Line([[glyphs[rank] for rank in word] for word in words], *flags) for *flags, words in content]
            items.append(Block(role, lines, *rest))
    result = replace(page, items=items, corrected=corrected)
    used = sorted(content for _, content, *_ in plain_items if isinstance(content, int))
    if used != list(range(len(figures))) or sorted(map(id, result.glyphs(noise=True))) != sorted(map(id, glyphs)):
        raise ValueError("the arrangement is not of this page")
    return result


def have_same_ink(one: Page, other: Page) -> bool:
    """Whether two pages have their glyphs and figures in the same places, so that their arrangements are alike."""

    def places(page: Page) -> list[list[tuple[int, int]]]:
        return [[(each.x, each.y) for each in listed] for listed in _by_position(page)]

    return places(one) == places(other)


def renumbering(old: Page, new: Page) -> list[int]:
    """For each glyph of `old.glyphs(noise=True)`, its index on another arrangement of the page."""
    before, after = _order(old.glyphs(noise=True)), _order(new.glyphs(noise=True))
    return [index for _, index in sorted(zip(before, after))]


def _order(glyphs: Sequence[Glyph]) -> list[int]:
    keys = [(glyph.y, glyph.x, glyph.prototype) for glyph in glyphs]
    return sorted(range(len(keys)), key=keys.__getitem__)


def _by_position(page: Page) -> tuple[list[Glyph], list[Figure]]:
    glyphs = page.glyphs(noise=True)
    figures = sorted(page.figures, key=lambda figure: (figure.y, figure.x, figure.width, figure.height, figure.data))
    return [glyphs[index] for index in _order(glyphs)], figures
