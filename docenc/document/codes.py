"""Which font and which private-use code point a prototype has.

Fonts take plane 15 and plane 16 in turn, so a code point alone tells the first 120,000 prototypes apart.
Each further pair of fonts, a *bank*, uses the same code points again.
"""

FONT_SIZE = 60_000
_FIRST = 0xF0000
_PLANE = 0x10000


def font_of(prototype: int) -> int:
    return prototype // FONT_SIZE


def bank_of(prototype: int) -> int:
    return font_of(prototype) // 2


def font_ranges(prototypes: int) -> list[range]:
    """The prototypes of each font. An empty alphabet has one empty font."""
    return [range(start, min(start + FONT_SIZE, prototypes)) for start in range(0, max(prototypes, 1), FONT_SIZE)]


def character(prototype: int) -> str:
    font, place = divmod(prototype, FONT_SIZE)
    return chr(_FIRST + font % 2 * _PLANE + place)


def prototype_of(code: str, bank: int = 0) -> int | None:
    """The inverse of `character`; None for any other character."""
    plane, place = divmod(ord(code) - _FIRST, _PLANE)
    return (2 * bank + plane) * FONT_SIZE + place if plane >= 0 and place < FONT_SIZE else None
