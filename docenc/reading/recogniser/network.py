"""A small perceptron that names the frame in the middle of a window. It starts blank, and learns from one book."""

from itertools import pairwise

import numpy as np
from numba import njit

from docenc.letters.strips import FEATURES

WINDOW = np.arange(-8, 9, 2)
"""The frames that are seen, from the one to be named: a wide letter, or a narrow one with its neighbours."""
REACH = int(WINDOW.max())
HIDDEN = (256, 192)
BATCH = 256
_DROPOUT = 0.1
_DECAY = 0.02


class Network:
    """Dense layers with rectifiers, trained by Adam on the cross-entropy."""

    def __init__(self, classes: int, random: np.random.Generator) -> None:
        self._random = random
        shapes = list(pairwise([len(WINDOW) * FEATURES, *HIDDEN, classes]))
        self._weights = [(random.standard_normal(shape) * shape[0] ** -0.5).astype(np.float32) for shape in shapes]
        self._biases = [np.zeros(shape[1], np.float32) for shape in shapes]
        self._moments = [np.zeros((2, values.size), np.float32) for values in self._weights + self._biases]
        self._steps = 0

    def log_chances(self, frames: np.ndarray) -> np.ndarray:
        """Of each class at each frame of a strip: (frames, FEATURES) to (frames, classes)."""
        padded = np.pad(frames, ((REACH, REACH), (0, 0)))
        values = _windows(padded, np.arange(len(frames)) + REACH)
        for weights, biases in zip(self._weights[:-1], self._biases):
            values = np.maximum(values @ weights + biases, 0)
        return _log_softmax(values @ self._weights[-1] + self._biases[-1])

    def learn(self, frames: np.ndarray, places: np.ndarray, classes: np.ndarray, rate: float) -> None:
        """One step on the windows around `places`, none of which is within REACH of an end of `frames`."""
        layers = [_windows(frames, places)]
        for weights, biases in zip(self._weights[:-1], self._biases):
            values = np.maximum(layers[-1] @ weights + biases, 0)
            values *= (self._random.random(values.shape, np.float32) > _DROPOUT) / np.float32(1 - _DROPOUT)
            layers.append(values)
        error = np.exp(np.maximum(_log_softmax(layers[-1] @ self._weights[-1] + self._biases[-1]), -30))
        error[np.arange(len(places)), classes] -= 1
        error /= len(places)
        self._steps += 1
        rate *= (1 - 0.99**self._steps) ** 0.5 / (1 - 0.9**self._steps)
        for depth in reversed(range(len(layers))):
            weights, slope, bias_slope = self._weights[depth], layers[depth].T @ error, error.sum(0)
            if depth:
                error = (error @ weights.T) * (layers[depth] > 0)
            _adam(weights.reshape(-1), slope.reshape(-1), self._moments[depth], rate)
            _adam(self._biases[depth], bias_slope, self._moments[len(layers) + depth], rate)


def _windows(frames: np.ndarray, places: np.ndarray) -> np.ndarray:
    return frames[places[:, None] + WINDOW].reshape(len(places), -1)


def _log_softmax(values: np.ndarray) -> np.ndarray:
    values = values - values.max(1, keepdims=True)
    return values - np.log(np.exp(np.maximum(values, -30)).sum(1, keepdims=True))


@njit(cache=True, fastmath=True, error_model="numpy")
def _adam(values: np.ndarray, slopes: np.ndarray, moments: np.ndarray, rate: float) -> None:
    f = np.float32
    step, keep, means, squares = f(rate), f(1 - rate * _DECAY), moments[0], moments[1]
    for index in range(len(values)):
        slope = slopes[index] + f(1e-12)  # keeps an idle unit's moments clear of slow, denormal numbers
        means[index] = f(0.9) * means[index] + f(0.1) * slope
        squares[index] = f(0.99) * squares[index] + f(0.01) * slope * slope
        values[index] = keep * values[index] - step * means[index] / (np.sqrt(squares[index]) + f(1e-6))
