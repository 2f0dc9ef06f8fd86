"""A small perceptron that names the frame in the middle of a window. It starts blank, and learns from one book.

Training magnifies a difference in the last digit. So all that is multiplied as matrices is first rounded to a few bits:
every sum is then exact, in whatever order a processor takes it.
"""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from docenc.runtime.compiled import compiled, inlined

WINDOW = np.array([-7, -4, -2, 0, 2, 4, 7])
"""The frames that are seen, from the one to be named: a wide letter, or a narrow one with its neighbours."""
REACH = int(WINDOW.max())
COMPONENTS = 40
"""Of a frame's features, only so many principal components are used."""
HIDDEN = (192, 112)
BATCH = 192
_DECAY = 0.05
"""Of the weights, as a share of the learning rate."""
_LEAST_LOG_CHANCE = -25
_ACTIVITY_STEPS = 32
_WEIGHT_STEPS = 128
_ERROR_STEPS = 256
"""Whole steps to a unit."""
_MOST_STEPS = 240
"""Of either sign. A sum of 280 products stays below 2**24 steps."""
_MOST_ERROR_STEPS = 360
"""Likewise for errors, which are summed over a batch."""
_AXIS_STEPS = 512


def principal_axes(frames: np.ndarray) -> np.ndarray:
    """A matrix that takes frames to their principal components, half whitened, which halves the time to learn."""
    variances, axes = np.linalg.eigh(frames.T.astype(float) @ frames / len(frames))
    variances, axes = variances[-COMPONENTS:] + 1e-6, axes[:, -COMPONENTS:]
    axes *= np.where(axes[np.abs(axes).argmax(0), np.arange(COMPONENTS)] < 0, -1, 1)
    axes *= variances**-0.3 / np.sqrt(np.mean(variances**0.4)) * (variances > 1e-5)  # the unused ones are arbitrary
    return (np.rint(axes * _AXIS_STEPS) / _AXIS_STEPS).astype(np.float32)


def components(frames: np.ndarray, axes: np.ndarray) -> np.ndarray:
    """Features as the network takes them."""
    found = frames @ axes
    _round(found.reshape(-1), _ACTIVITY_STEPS)
    return found


class Network:
    """Dense layers with rectifiers, trained by Adam on the cross-entropy."""

    def __init__(self, classes: int) -> None:
        random, shapes = np.random.default_rng(0), list(pairwise([len(WINDOW) * COMPONENTS, *HIDDEN, classes]))
        self._fine = [(random.standard_normal(shape) * shape[0] ** -0.5).astype(np.float32) for shape in shapes]
        self._weights = [weights.copy() for weights in self._fine]
        """What the layers use: the fine weights, which learn, rounded."""
        for weights in self._weights:
            _round(weights.reshape(-1), _WEIGHT_STEPS)
        self._biases = [np.zeros(shape[1], np.float32) for shape in shapes]
        self._moments = [np.zeros((2, values.size), np.float32) for values in self._weights + self._biases]
        self._steps = 0

    def arrays(self) -> dict[str, np.ndarray]:
        """All that reading needs. The rounded weights are exact in 16 bits."""
        weights = {f"weights{depth}": values.astype(np.float16) for depth, values in enumerate(self._weights)}
        return weights | {f"biases{depth}": values for depth, values in enumerate(self._biases)}

    def take(self, arrays: Mapping[str, np.ndarray]) -> None:
        """Go on from the `arrays` of a network with no more classes. The further ones start unlikely."""
        for depth, (fine, rounded, biases) in enumerate(zip(self._fine, self._weights, self._biases)):
            known = len(arrays[f"biases{depth}"]) if biases is self._biases[-1] else len(biases)
            fine[:, :known], biases[:known] = arrays[f"weights{depth}"], arrays[f"biases{depth}"]
            fine[:, known:], biases[known:] = 0, biases[:known].min()
            rounded[:] = fine

    def chances(self, frames: np.ndarray) -> np.ndarray:
        """Of each class at each frame of a strip: (frames, COMPONENTS) to (frames, classes)."""
        padded = np.zeros((len(frames) + 2 * REACH, COMPONENTS), np.float32)
        padded[REACH:-REACH] = frames
        return self._forward(padded, np.arange(len(frames)) + REACH)[-1]

    def learn(self, frames: np.ndarray, places: np.ndarray, classes: np.ndarray, rate: float) -> None:
        """One step on the windows around `places`, none of which is within REACH of an end of `frames`."""
        *layers, error = self._forward(frames, places)
        error[np.arange(len(places)), classes] -= 1
        _pass_back(error.reshape(-1), None)
        self._steps += 1
        rate *= (1 - 0.99**self._steps) ** 0.5 / (1 - 0.9**self._steps)
        for depth in reversed(range(len(layers))):
            weights, slope, bias_slope = self._weights[depth], layers[depth].T @ error, error.sum(0)
            if depth:
                error = error @ weights.T
                _pass_back(error.reshape(-1), layers[depth].reshape(-1))
            _adam(self._fine[depth].reshape(-1), slope.reshape(-1), self._moments[depth], rate, weights.reshape(-1))
            _adam(self._biases[depth], bias_slope, self._moments[len(layers) + depth], rate, bias_slope)

    def _forward(self, frames: np.ndarray, places: np.ndarray) -> list[np.ndarray]:
        layers = [frames.take(places[:, None] + WINDOW, 0).reshape(len(places), -1)]
        for weights, biases in zip(self._weights, self._biases):
            layers.append(layers[-1] @ weights)
            if biases is not self._biases[-1]:
                _rectify(layers[-1], biases)
        last = layers[-1]
        last += self._biases[-1]
        last -= last.max(1, keepdims=True)
        _exponentiate(last.reshape(-1))
        last /= last.sum(1, keepdims=True)
        return layers


@inlined
def _rounded(value: np.float32, steps: int, most: int) -> np.float32:
    f = np.float32
    return min(max(np.rint(value * f(steps)), f(-most)), f(most)) * f(1 / steps)


@compiled
def _round(values: np.ndarray, steps: int) -> None:
    for index in range(len(values)):
        values[index] = _rounded(values[index], steps, _MOST_STEPS)


@compiled
def _rectify(values: np.ndarray, biases: np.ndarray) -> None:
    for row in values:
        for unit in range(len(biases)):
            row[unit] = _rounded(max(row[unit] + biases[unit], np.float32(0)), _ACTIVITY_STEPS, _MOST_STEPS)


@compiled
def _pass_back(errors: np.ndarray, activities: np.ndarray | None) -> None:
    """Round the errors, and drop those of idle units."""
    for index in range(len(errors)):
        error = _rounded(errors[index], _ERROR_STEPS, _MOST_ERROR_STEPS)
        errors[index] = error if activities is None or activities[index] > 0 else np.float32(0)


@compiled
def _exponentiate(values: np.ndarray) -> None:
    """As (1 + x / 1024) ** 1024, since NumPy's `exp` rounds by the processor."""
    f = np.float32
    for index in range(len(values)):
        value = f(1) + max(values[index], f(_LEAST_LOG_CHANCE)) * f(1 / 1024)
        for _ in range(10):
            value *= value
        values[index] = value


@compiled
def _adam(values: np.ndarray, slopes: np.ndarray, moments: np.ndarray, rate: float, rounded: np.ndarray) -> None:
    """Also writes the new values, rounded, to `rounded`. Biases are used unrounded, so their spent slopes take that."""
    f = np.float32
    step, keep, means, squares = f(rate), f(1 - rate * _DECAY), moments[0], moments[1]
    for index in range(len(values)):
        slope = slopes[index] + f(1e-10)  # keeps an idle unit's moments clear of slow, denormal numbers
        means[index] = f(0.9) * means[index] + f(0.1) * slope
        squares[index] = f(0.99) * squares[index] + f(0.01) * slope * slope
        values[index] = keep * values[index] - step * means[index] / (np.sqrt(squares[index]) + f(1e-4))
        rounded[index] = _rounded(values[index], _WEIGHT_STEPS, _MOST_STEPS)
