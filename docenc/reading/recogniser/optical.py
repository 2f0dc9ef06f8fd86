"""The optical model: what the book's letters look like. It names each frame of a strip, as in a hybrid
of a neural network and a hidden Markov model.

Each sign has two classes, its first half and its second, so that a row of frames also says where letters meet.
"""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from docenc.letters.strips import FEATURES, STRIDE, X_HEIGHT, Strip, features
from docenc.reading.recogniser.network import BATCH, COMPONENTS, REACH, Network, components, principal_axes
from docenc.reading.recogniser.placed import UNKNOWN, SpeltLine
from docenc.reading.recogniser.typed import SPACE
from docenc.reading.recogniser.wear import worn
from docenc.runtime.compiled import compiled

MOST_STRETCH = 2.0
_JOINED_WEAR = 1.5
"""Such signs have no edges to go by, and so are sooner learnt by heart."""
_BALANCE = 0.4
"""A class is shown to the network in proportion to its frequency raised to one minus this."""
_STEPS_A_DRAWING = 100
_LINES_A_DRAWING = 100
_RATES = (7e-3, 2e-4)
"""The learning rate at the start of a lesson and at its end."""
_WARM_UP = 20
"""Steps over which it rises at first."""


class _Pool:
    """Lines to draw from. Those with rare signs are drawn more often."""

    def __init__(self, lines: Sequence[SpeltLine], share: float) -> None:
        self.strips, self.share = [line.strip for line in lines], share
        self.letters = [line.table() for line in lines]
        self.signs = [signs[signs != UNKNOWN] for signs in (table[:, 0].astype(int) for table in self.letters)]
        counts = np.bincount(np.concatenate(self.signs))
        weights = np.array([(counts[signs] ** -0.8).sum() for signs in self.signs])
        self.chances = weights / weights.sum()


class OpticalModel:
    def __init__(self, signs: int) -> None:
        self._network = Network(2 * signs)
        self._axes = np.eye(FEATURES, COMPONENTS, dtype=np.float32)
        self.lessons = 0
        self.widths = np.full(signs, float(X_HEIGHT))
        """Each sign's usual width."""
        self.joined = False
        """Many of its signs share their ink, being joined or stacked."""
        self.stretch = 1.0
        """By how much strips are widened, so that each of the signs that are stacked on a letter has its frames."""

    def arrays(self) -> dict[str, np.ndarray]:
        """What has been learnt, to be saved."""
        numbers = {
            "lessons": np.array(self.lessons),
            "stretch": np.array(self.stretch),
            "joined": np.array(self.joined),
        }
        return self._network.arrays() | {"axes": self._axes, "widths": self.widths} | numbers

    def take(self, arrays: Mapping[str, np.ndarray]) -> None:
        """Go on from the `arrays` of a model whose signs are the first of these. A ValueError if they do not fit."""
        self._network.take(arrays)
        self._axes[:], self.lessons = arrays["axes"], int(arrays["lessons"])
        self.joined = bool(arrays["joined"])
        self.stretch = float(np.clip(arrays["stretch"], 1, MOST_STRETCH))
        self.widths[: len(arrays["widths"])] = arrays["widths"]

    def learn(self, sources: Sequence[tuple[Sequence[SpeltLine], float]], steps: int, jobs: int) -> None:
        """Train on lines from some sources, each with its share. Other threads wear the lines meanwhile."""
        told = [([s for s in lines if any(a.sign != UNKNOWN for a in s.letters)], share) for lines, share in sources]
        pools = [_Pool(lines, share) for lines, share in told if lines]
        if not pools:
            return
        if not self.lessons:
            sample = [strip for pool in pools for strip in pool.strips[:: len(pool.strips) // 20 + 1]]
            self._axes = principal_axes(np.concatenate([features(strip.picture()) for strip in sample]))
        sign, left, right = np.concatenate([table for pool in pools for table in pool.letters]).T[:3]
        for taught in np.unique(sign[sign != UNKNOWN]).astype(int):
            self.widths[taught] = np.median((right - left)[sign == taught])
        self.lessons += 1
        rates = (np.linspace(*_RATES, steps) * np.minimum(np.arange(1, steps + 1) / _WARM_UP, 1)).tolist()
        starts = range(0, steps, _STEPS_A_DRAWING)
        with ThreadPoolExecutor(max(jobs - 1, 1)) as threads:
            drawings = (threads.map if jobs > 1 else map)(partial(self._draw, pools), starts)
            for start, (frames, classes, batches) in zip(starts, drawings):
                for batch, rate in zip(batches, rates[start:]):
                    self._network.learn(frames, batch, classes[batch], rate)

    def _draw(self, pools: list[_Pool], number: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The frames of some worn lines, their classes, and a batch of places for each step."""
        random, total = np.random.default_rng([self.lessons, number]), sum(pool.share for pool in pools)
        gap, unnamed = np.zeros((REACH, COMPONENTS), np.float32), np.full(REACH, -1)
        frames, named = [gap], [unnamed]
        for pool in pools:
            count = min(round(_LINES_A_DRAWING * pool.share / total) + 1, 3 * len(pool.strips))
            for index in random.choice(len(pool.strips), count, p=pool.chances):
                picture, stretch = worn(pool.strips[index], random, _JOINED_WEAR if self.joined else 1.0)
                frames += [components(features(picture), self._axes), gap]
                named += [frame_classes(pool.letters[index], stretch / STRIDE, len(frames[-2]))[0], unnamed]
        classes = np.concatenate(named)
        places = np.flatnonzero(classes >= 0)
        weights = np.bincount(classes[places])[classes[places]] ** -_BALANCE
        ends = np.cumsum(weights)
        even = (np.arange(_STEPS_A_DRAWING * BATCH) + 0.5) * ends[-1] / (_STEPS_A_DRAWING * BATCH)
        batches = random.permutation(places[np.searchsorted(ends, even)]).reshape(-1, BATCH)
        return np.concatenate(frames), classes, batches

    def look(self, strip: Strip) -> np.ndarray:
        """The chance of each class at each frame."""
        return self._network.chances(components(features(strip.picture()), self._axes))


@compiled
def frame_classes(letters: np.ndarray, scale: float, frames: int) -> tuple[np.ndarray, np.ndarray]:
    """Each frame's class, or -1; and its letter's confidence. `letters` is a `SpeltLine.table`.

    Letters of a word share the gap between them, and a space has a frame at least.
    """
    classes, confidence = np.full(frames, 2 * SPACE), np.zeros(frames)
    for n in range(len(letters)):
        sign, left, right = int(letters[n, 0]), letters[n, 1] * scale, letters[n, 2] * scale
        if n:
            middle = (letters[n - 1, 2] * scale + left) / 2
            left = max(left, middle + 0.6) if letters[n, 3] else max(middle, left - 1.5)
        if n + 1 < len(letters):
            middle = (right + letters[n + 1, 1] * scale) / 2
            right = min(right, middle - 0.6) if letters[n + 1, 3] else min(middle, right + 1.5)
        start, half, end = int(left + 0.5), int((left + right) / 2 + 0.5), int(right + 0.5)
        if sign == UNKNOWN:
            start, end = start - 1, end + 1
        for frame in range(max(start, 0), min(end, frames)):
            classes[frame] = -1 if sign == UNKNOWN else 2 * sign + (frame >= half)
            confidence[frame] = 0.0 if sign == UNKNOWN else letters[n, 4]
    return classes, confidence
