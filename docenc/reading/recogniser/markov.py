"""Read a strip with the letters learnt from this book: a hidden Markov model whose frames the network names.

Each sign has two classes, its first half and its second. A beam search finds the likeliest row of signs under those
and the spelling model, so letters are cut where they read best, whether they touch or lie in pieces.
"""

from collections.abc import Sequence

import cv2
import numpy as np
from numba import njit

from docenc.language.ngrams import SpellingModel
from docenc.letters.strips import BASELINE, FEATURES, HEIGHT, STRIDE, Strip, features
from docenc.reading.recogniser.network import BATCH, REACH, Network
from docenc.reading.recogniser.placed import UNKNOWN, Letter, Spelling
from docenc.reading.recogniser.typed import SPACE

SPELLING_WEIGHT = 1.6
"""Neighbouring frames repeat each other's evidence, so the spelling model counts for more than one frame."""
LETTER_BONUS, CUT_COST = 1.5, 0.0
"""For beginning a letter at a glyph's edge, and inside a glyph."""
PRIOR_WEIGHT = 0.5
_BALANCE = 0.4
"""A class is shown to the network in proportion to its frequency raised to one minus this."""
_SOILED = 0.35
_FLOOR = -9.0
_BEAM, _TOKENS = 20.0, 48
_PLAUSIBLE = 7.0
"""A sign may begin only at a frame where its score is within this of the best."""
_STEPS_A_DRAWING = 60
_LINES_A_DRAWING = 120


class Recogniser:
    def __init__(self, signs: int) -> None:
        self._random = np.random.default_rng(0)
        self._signs = signs
        self._network = Network(2 * signs, self._random)
        self._log_prior = np.zeros(2 * signs, np.float32)
        self._taught = np.arange(signs) == SPACE

    def learn(self, sources: Sequence[Sequence[Spelling]], steps: int, rates: tuple[float, float]) -> None:
        """Train on lines drawn from each source alike, worn afresh each time. The rate falls between `rates`."""
        pools = [[s for s in source if any(letter.sign != UNKNOWN for letter in s.letters)] for source in sources]
        pools = [pool for pool in pools if pool]
        schedule, shown = np.linspace(*rates, steps), np.ones(2 * self._signs)
        for start in range(0, steps if pools else 0, _STEPS_A_DRAWING):
            drawn = [
                self._draw(pool[index])
                for pool in pools
                for index in self._random.permutation(len(pool))[: _LINES_A_DRAWING // len(pools)]
            ]
            frames = np.concatenate([np.zeros((REACH, FEATURES), np.float32), *(frames for frames, _ in drawn)])
            classes = np.concatenate([np.full(REACH, -1), *(classes for _, classes in drawn)])
            places = np.flatnonzero(classes >= 0)
            weights = np.bincount(classes[places])[classes[places]] ** -_BALANCE
            rates_now = schedule[start : start + _STEPS_A_DRAWING]
            batches = self._random.choice(places, (len(rates_now), BATCH), p=weights / weights.sum())
            for batch, rate in zip(batches, rates_now):
                self._network.learn(frames, batch, classes[batch], rate)
            self._taught[classes[places] // 2] = True
            shown += np.bincount(classes[batches.ravel()], minlength=len(shown))
        self._log_prior = np.log(np.maximum(shown / shown.sum(), 0.1 / len(shown))).astype(np.float32)

    def _draw(self, spelling: Spelling) -> tuple[np.ndarray, np.ndarray]:
        """A line's frames and their classes, a little larger or smaller, slanted, and more or less inked."""
        size, stretch, slant, drop, weight = self._random.standard_normal(5) * (0.05, 0.04, 0.06, 0.7, 0.12)
        stretch = np.exp(size + stretch)
        picture = spelling.strip.picture(stretch, np.exp(size), slant, drop)
        if self._random.random() < _SOILED:
            self._soil(picture)
        if self._random.random() < 0.6:
            blots = self._random.standard_normal((picture.shape[0] // 4, picture.shape[1] // 4 + 1), np.float32)
            level = np.clip(0.45 + weight + 0.1 * cv2.resize(blots, picture.shape[::-1]), 0.22, 0.8)
            picture = np.clip((cv2.GaussianBlur(picture, (5, 5), 0.7) - level) * 2.3 + 0.5, 0, 1).astype(np.float32)
        frames = features(picture)
        classes = _classes(spelling.letters, stretch / STRIDE, len(frames))
        return np.pad(frames, ((0, REACH), (0, 0))), np.pad(classes, (0, REACH), constant_values=-1)

    def _soil(self, picture: np.ndarray) -> None:
        """Add what readers and age leave on a page: underlining, strokes of a pen, and specks."""

        def between(low: int, high: int) -> int:
            return int(self._random.integers(low, high))

        width = picture.shape[1]
        for _ in range(between(0, 3)):
            x, y = between(0, width), BASELINE + between(1, 7) if between(0, 4) else between(2, 8)
            cv2.line(picture, (x, y), (x + between(10, 200), y + between(-2, 3)), 1.0, between(1, 3))
        for _ in range(between(0, width // 40 + 1)):
            x, y = between(0, width), between(0, HEIGHT)
            length = between(0, 12) if picture[y : y + 12, x].any() else 0
            cv2.line(picture, (x, y), (x + length // 4, y + length), 1.0, 1 + int(length > 0))

    def look(self, strip: Strip) -> np.ndarray:
        """The log chance of each class at each frame."""
        return self._network.log_chances(features(strip.picture()))

    def read(self, strip: Strip, model: SpellingModel) -> tuple[list[Letter], np.ndarray]:
        """A strip's letters, and each one's chances of each sign."""
        seen = self.look(strip)
        bonus = np.full(len(seen) + 4, -CUT_COST)
        for shift in (-2, -1, 0, 1, 2):
            bonus[np.rint(strip.boxes[:, ::2] / STRIDE).astype(int) + shift] = LETTER_BONUS
        scores = np.maximum(seen, _FLOOR) - PRIOR_WEIGHT * self._log_prior
        scores[:, 2 * SPACE + 1] = -np.inf
        scores[:, ~np.repeat(self._taught, 2)] = -np.inf
        path = _search(scores, model.log_chances, model.following, model.last, 1 + SPACE, SPELLING_WEIGHT, bonus)
        signs, starts = path[:, 0], path[:, 1]
        ends = np.append(starts[1:], len(seen))
        chances = np.add.reduceat(np.exp(np.maximum(seen, -30)), starts) / (ends - starts)[:, None]
        chances = chances[:, ::2] + chances[:, 1::2]
        inked = np.flatnonzero(signs != SPACE)
        letters = [
            Letter(
                int(signs[i]),
                float(starts[i] * STRIDE),
                float(ends[i] * STRIDE),
                bool(i and signs[i - 1] == SPACE),
                float(chances[i, signs[i]]),
            )
            for i in inked
        ]
        return letters, chances[inked]


def _classes(letters: list[Letter], scale: float, frames: int) -> np.ndarray:
    """Each frame's class, or -1. Letters of a word share the gap between them, and a space has a frame at least."""
    classes = np.full(frames, 2 * SPACE)
    lefts, rights = (np.array([getattr(letter, side) for letter in letters]) * scale for side in ("left", "right"))
    middles, spaced = (rights[:-1] + lefts[1:]) / 2, np.array([letter.spaced for letter in letters[1:]], bool)
    rights[:-1] = np.where(spaced, np.minimum(rights[:-1], middles - 0.6), middles)
    lefts[1:] = np.where(spaced, np.maximum(lefts[1:], middles + 0.6), middles)
    for letter, left, right in zip(letters, lefts.tolist(), rights.tolist()):
        start, middle, end = (max(round(place), 0) for place in (left, (left + right) / 2, right))
        if letter.sign == UNKNOWN:
            classes[max(start - 1, 0) : end + 1] = -1
        else:
            classes[start:middle], classes[middle:end] = 2 * letter.sign, 2 * letter.sign + 1
    return classes


@njit(cache=True)
def _search(
    scores: np.ndarray,
    log_chances: np.ndarray,
    following: np.ndarray,
    last: np.ndarray,
    state: int,
    weight: float,
    bonus: np.ndarray,
) -> np.ndarray:
    """The best path, as rows of sign and first frame. A token is twice a state of the model, plus the half."""
    frames, signs = len(scores), scores.shape[1] // 2
    room = _TOKENS * (signs + 2)
    slot = np.full(2 * len(last), -1, np.int32)
    kept, back = np.zeros((frames + 1, _TOKENS), np.int32), np.zeros((frames + 1, _TOKENS), np.int32)
    tokens, sources, totals = np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room)
    kept[0, 0], alive = 2 * state, np.zeros(1)
    moves = np.arange(-2, signs)
    for frame in range(frames):
        count, top, choices, least = 0, -np.inf, 2, scores[frame].max() - _PLAUSIBLE
        for sign in range(signs):
            if scores[frame, 2 * sign] > least or sign == SPACE:
                moves[choices], choices = sign, choices + 1
        for source in range(len(alive)):
            token = kept[frame, source]
            here, half, sign = token // 2, token % 2, last[token // 2]
            done = half == 1 or sign == SPACE
            for move in moves[: choices if done else 2]:  # stay, go on to the second half, or begin a sign
                if move == -2:
                    target, total = token, alive[source] + scores[frame, 2 * sign + half]
                elif (move == -1 and done) or (move == SPACE and sign == SPACE):
                    continue
                elif move == -1:
                    target, total = token + 1, alive[source] + scores[frame, 2 * sign + 1]
                else:
                    target = 2 * following[here, move]
                    margin = move == SPACE and frame > frames - 8
                    total = alive[source] + scores[frame, 2 * move] + bonus[frame]
                    total += weight * max(log_chances[here, move], -2.0 if margin else -9.0)
                if total < top - _BEAM:
                    continue
                top = max(top, total)
                if slot[target] < 0:
                    slot[target], tokens[count], totals[count], count = count, target, -np.inf, count + 1
                if total > totals[slot[target]]:
                    totals[slot[target]], sources[slot[target]] = total, source
        slot[tokens[:count]] = -1
        order = np.argsort(-totals[:count])[:_TOKENS]
        alive = totals[order]
        kept[frame + 1, : len(order)], back[frame + 1, : len(order)] = tokens[order], sources[order]

    path, done_count, index = np.empty((frames, 2), np.int64), 0, 0
    for frame in range(frames, 0, -1):
        token, index = kept[frame, index], back[frame, index]
        if frame == 1 or (token % 2 == 0 and token != kept[frame - 1, index]):
            path[done_count, 0], path[done_count, 1], done_count = last[token // 2], frame - 1, done_count + 1
    return path[:done_count][::-1].copy()
