"""A first alignment, from nothing: word lengths place the text, and then like glyphs learn to agree on their signs."""

import cv2
import numpy as np

from docenc.letters.strips import HEIGHT, X_HEIGHT, Strip
from docenc.reading.recogniser.alignment import Marks, align
from docenc.reading.recogniser.placed import SpeltLine, spell
from docenc.reading.recogniser.typed import JOINED, Charset, Typed

ROUNDS = 6
NEIGHBOURS = 16
_THUMBNAIL = 8, 12
_UNTYPED = 1.2, 0.4
"""The cost for each glyph of passing over a line, in the first round and in the last. At first nothing fits well."""


def seed(pages: list[tuple[list[Strip], Typed]], signs: Charset) -> tuple[list[SpeltLine], np.ndarray]:
    """The typed letters of the pages' lines, and each sign's usual width."""
    texts = [np.array([signs.numbers[sign] for sign in typed.signs]) for _, typed in pages]
    marks = [_glyph_marks(strips, typed, len(signs)) for strips, typed in pages]
    sizes = np.concatenate([page.right - page.left for page in marks])
    offsets = np.cumsum([0] + [len(page.left) for page in marks])
    neighbours = _neighbours(np.concatenate([_thumbnails(strip) for strips, _ in pages for strip in strips]))
    prior = np.bincount(np.concatenate(texts), minlength=len(signs)) + 0.5
    prior /= prior.sum()
    widths = np.full(len(signs), np.median(sizes))
    for untyped in np.linspace(*_UNTYPED, ROUNDS):
        aligned = [
            align(page, text, typed.before, widths, untyped) for page, text, (_, typed) in zip(marks, texts, pages)
        ]
        taken = np.full(len(sizes), len(signs))
        for steps, text, offset in zip(aligned, texts, offsets):
            single = steps[(steps[:, 1] == 1) & (steps[:, 3] == 1)]
            taken[single[:, 0] + offset] = text[single[:, 2]]
        for sign in np.unique(taken[taken < len(signs)]):
            widths[sign] = np.median([*sizes[taken == sign], np.median(sizes)])
        votes = np.zeros((len(sizes), len(signs) + 1))
        np.add.at(votes, (np.arange(len(sizes))[:, None], taken[neighbours]), 1)
        chances = (votes[:, :-1] + (2 + 0.25 * votes[:, -1:]) * prior) / (neighbours.shape[1] + 2)
        for page, costs in zip(marks, np.split(-np.log(chances / prior), offsets[1:-1])):
            page.costs = np.maximum(costs, -3)
    spellings = [
        spelling
        for (strips, typed), page, steps, text in zip(pages, marks, aligned, texts)
        for spelling in spell(strips, page, steps, text, typed.before, widths)
    ]
    return spellings, widths


def _glyph_marks(strips: list[Strip], typed: Typed, signs: int) -> Marks:
    """Each glyph as a mark. The widest gaps are spaces, in about the share that the text has."""
    line = np.repeat(np.arange(len(strips)), [len(strip.boxes) for strip in strips])
    left, _, right, _ = np.concatenate([strip.boxes for strip in strips]).T
    reach = np.concatenate([np.roll(np.maximum.accumulate(strip.boxes[:, 2]), 1) for strip in strips])
    gaps, inner = left - reach, np.diff(line, prepend=-1) == 0
    share = (np.count_nonzero(typed.before != JOINED) - len(strips)) / len(typed.signs)
    usual = np.quantile(gaps[inner], 1 - np.clip(share, 0.05, 0.3)) if inner.any() else X_HEIGHT / 3
    wide = 1 / (1 + np.exp(np.clip((usual - gaps) / (0.05 * X_HEIGHT), -30, 30)))
    starts = [not place for strip in strips for word in strip.line.words for place in range(len(word))]
    spaced = 0.02 + 0.45 * wide + 0.45 * np.array(starts)
    return Marks(line, left.copy(), right.copy(), spaced, np.zeros((len(left), signs)))


def _thumbnails(strip: Strip) -> np.ndarray:
    """Each glyph's stretch of the line as a tiny picture, with its width, top and bottom."""
    picture, rows = strip.picture(), []
    for left, top, right, bottom in strip.boxes:
        part = np.zeros((HEIGHT, max(int(right + 1) - int(left), 1)), np.float32)
        ink = picture[:, int(left) : int(left) + part.shape[1]]
        part[:, : ink.shape[1]] = ink
        small = cv2.GaussianBlur(cv2.resize(part, _THUMBNAIL, interpolation=cv2.INTER_AREA), (3, 3), 0.6)
        rows.append([*small.ravel(), *(np.array([right - left, top / 2, bottom / 2]) * 3 / X_HEIGHT)])
    return np.array(rows, np.float32)


def _neighbours(points: np.ndarray) -> np.ndarray:
    """The indices of each point's nearest others."""
    count, squares, nearest = min(NEIGHBOURS, len(points) - 1), (points**2).sum(1), []
    for start in range(0, len(points), 1024):
        distances = squares - 2 * points[start : start + 1024] @ points.T
        np.fill_diagonal(distances[:, start:], np.inf)
        nearest.append(np.argpartition(distances, count, axis=1)[:, :count].copy())
    return np.concatenate(nearest)
