"""A closed quadratic B-spline as SVG path data, in few bytes."""

import math

import numpy as np

from docenc.runtime.compiled import compiled, inner

_M, _Q, _T, _Z, _SPACE, _MINUS, _ZERO, _NINE = b"mqtz -09"
_BULGE = 0.15  # of its length: a curve that bulges more would show corners if it were drawn straight


@compiled
def spell(controls: np.ndarray, last: complex, smooth: bool, price: float) -> tuple[np.ndarray, complex]:
    """One contour's bytes, moving from `last`, and the point where it begins. `controls` are whole, and complex.

    The curve passes through their midpoints. If those are whole too it is `smooth`: `t` then implies every control
    point but the first. A segment that misplaces less area than `price` when straight is left for `z` to draw.
    """
    count = len(controls)
    first, spared = 0, False
    for at in range(count):  # like shapes should begin alike, to compress better: as far left as they can
        back, forth = controls[at - 1] - controls[at - 2], controls[at] - controls[at - 1]
        bent = abs((back.conjugate() * forth).imag)
        straight = count > 3 and bent / 12 <= price and bent <= _BULGE * abs(back + forth) ** 2
        if (not straight, controls[at].real, controls[at].imag) < (
            not spared,
            controls[first].real,
            controls[first].imag,
        ):
            first, spared = at, straight
    text, start = np.empty(32 * count + 32, np.uint8), _midpoint(controls, first)
    text[0] = _M
    used = _point(text, 1, start - last)
    for segment in range(count - spared):
        at = (first + segment) % count
        here = _midpoint(controls, at)
        if segment == 0 or (segment == 1 and smooth):
            text[used], used = _T if segment else _Q, used + 1
        if segment == 0 or not smooth:
            used = _point(text, used, controls[at] - here)
        used = _point(text, used, _midpoint(controls, (at + 1) % count) - here)
    text[used] = _Z
    return text[: used + 1], start


@inner
def _midpoint(controls: np.ndarray, at: int) -> complex:
    both = controls[at - 1] + controls[at]
    return complex(np.rint(both.real / 2), np.rint(both.imag / 2))


@inner
def _point(text: np.ndarray, used: int, point: complex) -> int:
    for value in (int(point.real), int(point.imag)):
        if value < 0 or text[used - 1] <= _NINE:
            text[used], used = _MINUS if value < 0 else _SPACE, used + 1
        rest, digits = abs(value), 1 + int(math.log10(abs(value) + 0.5 + (value == 0)))
        for place in range(digits):
            text[used + digits - 1 - place], rest = _ZERO + rest % 10, rest // 10
        used += digits
    return used
