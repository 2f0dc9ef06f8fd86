"""The arithmetic coder of JBIG2 (ITU-T T.88, annex E) over a generic region with template 0.

Each pixel is coded under a context of sixteen earlier ones: five two rows up, seven one row up, four to its left.
Bitmaps are flat uint8 arrays of rows `stride` long, padded so that no context reaches outside them. `first` is the
index of the first real pixel.
"""

import numpy as np

from docenc.runtime.compiled import compiled

# For each state: the less probable value's share of the interval, and the states after the more and the less probable.
_STATES = np.array([
    (0x5601, 1, 1), (0x3401, 2, 6), (0x1801, 3, 9), (0x0AC1, 4, 12), (0x0521, 5, 29), (0x0221, 38, 33),
    (0x5601, 7, 6), (0x5401, 8, 14), (0x4801, 9, 14), (0x3801, 10, 14), (0x3001, 11, 17), (0x2401, 12, 18),
    (0x1C01, 13, 20), (0x1601, 29, 21), (0x5601, 15, 14), (0x5401, 16, 14), (0x5101, 17, 15), (0x4801, 18, 16),
    (0x3801, 19, 17), (0x3401, 20, 18), (0x3001, 21, 19), (0x2801, 22, 19), (0x2401, 23, 20), (0x2201, 24, 21),
    (0x1C01, 25, 22), (0x1801, 26, 23), (0x1601, 27, 24), (0x1401, 28, 25), (0x1201, 29, 26), (0x1101, 30, 27),
    (0x0AC1, 31, 28), (0x09C1, 32, 29), (0x08A1, 33, 30), (0x0521, 34, 31), (0x0441, 35, 32), (0x02A1, 36, 33),
    (0x0221, 37, 34), (0x0141, 38, 35), (0x0111, 39, 36), (0x0085, 40, 37), (0x0049, 41, 38), (0x0025, 42, 39),
    (0x0015, 43, 40), (0x0009, 44, 41), (0x0005, 45, 42), (0x0001, 45, 43),
])  # fmt: skip
_SWITCHES = (0, 6, 14)  # the states in which the less probable value becomes the more probable

# A context holds twice its state plus its more probable value, which indexes this table.
TABLE = np.array(
    [
        (share, 2 * after_more + value, 2 * after_less + (value ^ (state in _SWITCHES)))
        for state, (share, after_more, after_less) in enumerate(_STATES)
        for value in (0, 1)
    ]
)


@compiled
def _slide(context: int, bits: np.ndarray, at: int, stride: int) -> int:
    """The context of the pixel `at`, given that of the pixel before."""
    above = np.int64(bits[np.uint64(at - 2 * stride + 2)]) << 11 | np.int64(bits[np.uint64(at - stride + 3)]) << 4
    return int((context << 1) & 0b11110_1111110_1110 | above | np.int64(bits[np.uint64(at - 1)]))


@compiled
def _byte_out(out: np.ndarray, last: int, code: int) -> tuple[int, int]:
    """Move a byte from the code register to `out[last + 1]`. Gives the register, and the shifts until the next."""
    if out[last] != 0xFF and code >= 0x8000000:
        out[last] += 1
        code &= 0x7FFFFFF
    spare = 1 if out[last] == 0xFF else 0  # a byte after 0xFF has seven bits, and room for a carry
    out[last + 1] = code >> (19 + spare)
    return code & ((1 << (19 + spare)) - 1), 8 - spare


@compiled
def encode(
    bits: np.ndarray, first: int, stride: int, size: tuple[int, int], contexts: np.ndarray, out: np.ndarray
) -> int:
    """Code the bitmap into `out[1:]`, and give the index of the last byte."""
    interval, code, shifts, last = 0x8000, 0, 12, 0
    for row in range(first, first + size[1] * stride, stride):
        context = 0
        for at in range(row - 3, row):
            context = _slide(context, bits, at, stride)
        for at in range(row, row + size[0]):
            context = _slide(context, bits, at, stride)
            state = np.int64(contexts[context])
            share, surprise = TABLE[state, 0], np.int64(bits[np.uint64(at)]) ^ (state & 1)
            interval -= share
            if (interval < share) == surprise:
                code += share
            else:
                interval = share
            if interval < 0x8000:
                contexts[context] = TABLE[state, 1 + surprise]
                while interval < 0x8000:
                    interval, code, shifts = interval << 1, code << 1, shifts - 1
                    if shifts == 0:
                        code, shifts = _byte_out(out, last, code)
                        last += 1
    code = code | 0xFFFF if code | 0xFFFF < code + interval else (code | 0xFFFF) - 0x8000
    code, shifts = _byte_out(out, last, code << shifts)
    _byte_out(out, last + 1, code << shifts)
    return last + 2


@compiled
def decode(
    bits: np.ndarray, first: int, stride: int, size: tuple[int, int], contexts: np.ndarray, data: np.ndarray
) -> bool:
    """Fill the bitmap from `data`, which ends in 0xFF 0xAC. False if the data and the pixels do not end together."""
    interval, code, shifts, last, overrun = 0x100, np.int64(data[0]) << 16, 0, 0, 0
    for row in range(first, first + size[1] * stride, stride):
        context = 0
        for at in range(row - 3, row):
            context = _slide(context, bits, at, stride)
        for at in range(row, row + size[0]):
            while interval < 0x8000:  # the 7 rounds before the first pixel are the standard's initialisation
                if shifts == 0:
                    if last + 2 >= len(data) or (data[last] == 0xFF and data[last + 1] > 0x8F):
                        code, shifts, overrun = code + 0xFF00, 8, overrun + 1
                    else:
                        spare = 1 if data[last] == 0xFF else 0
                        code, shifts, last = code + (np.int64(data[last + 1]) << (8 + spare)), 8 - spare, last + 1
                interval, code, shifts = interval << 1, code << 1, shifts - 1
            context = _slide(context, bits, at, stride)
            state = np.int64(contexts[context])
            share = TABLE[state, 0]
            interval -= share
            if code >> 16 < share:
                surprise, interval = 1 if interval >= share else 0, share
            else:
                surprise, code = 1 if interval < share else 0, code - (share << 16)
            if interval < 0x8000:
                contexts[context] = TABLE[state, 1 + surprise]
            bits[np.uint64(at)] = surprise ^ (state & 1)
        if overrun > 4:
            return False
    return last + 6 >= len(data)
