"""A small perceptron that names the frame in the middle of a window. It starts blank, and learns from one book."""

from itertools import pairwise

import numpy as np

from docenc.runtime.compiled import compiled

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


def principal_axes(frames: np.ndarray) -> np.ndarray:
    """A matrix that takes frames to their principal components, half whitened, which halves the time to learn."""
    variances, axes = np.linalg.eigh(frames.T.astype(float) @ frames / len(frames))
    variances, axes = variances[-COMPONENTS:] + 1e-6, axes[:, -COMPONENTS:]
    axes *= np.where(axes[np.abs(axes).argmax(0), np.arange(COMPONENTS)] < 0, -1, 1)
    return (axes * variances**-0.3 / np.sqrt(np.mean(variances**0.4))).astype(np.float32)


class Network:
    """Dense layers with rectifiers, trained by Adam on the cross-entropy."""

    def __init__(self, classes: int) -> None:
        random, shapes = np.random.default_rng(0), list(pairwise([len(WINDOW) * COMPONENTS, *HIDDEN, classes]))
        self._weights = [(random.standard_normal(shape) * shape[0] ** -0.5).astype(np.float32) for shape in shapes]
        self._biases = [np.zeros(shape[1], np.float32) for shape in shapes]
        self._moments = [np.zeros((2, values.size), np.float32) for values in self._weights + self._biases]
        self._steps = 0

    def chances(self, frames: np.ndarray) -> np.ndarray:
        """Of each class at each frame of a strip: (frames, COMPONENTS) to (frames, classes)."""
        padded = np.zeros((len(frames) + 2 * REACH, COMPONENTS), np.float32)
        padded[REACH:-REACH] = frames
        return self._forward(padded, np.arange(len(frames)) + REACH)[-1]

    def learn(self, frames: np.ndarray, places: np.ndarray, classes: np.ndarray, rate: float) -> None:
        """One step on the windows around `places`, none of which is within REACH of an end of `frames`."""
        *layers, error = self._forward(frames, places)
        error[np.arange(len(places)), classes] -= 1
        self._steps += 1
        rate *= (1 - 0.99**self._steps) ** 0.5 / (1 - 0.9**self._steps)
        for depth in reversed(range(len(layers))):
            weights, slope, bias_slope = self._weights[depth], layers[depth].T @ error, error.sum(0)
            if depth:
                error = error @ weights.T
                error *= layers[depth] > 0
            _adam(weights.reshape(-1), slope.reshape(-1), self._moments[depth], rate)
            _adam(self._biases[depth], bias_slope, self._moments[len(layers) + depth], rate)

    def _forward(self, frames: np.ndarray, places: np.ndarray) -> list[np.ndarray]:
        layers = [frames.take(places[:, None] + WINDOW, 0).reshape(len(places), -1)]
        for weights, biases in zip(self._weights, self._biases):
            layers.append(layers[-1] @ weights)
            if biases is not self._biases[-1]:
                _rectify(layers[-1], biases)
        last = layers[-1]
        last += self._biases[-1]
        last -= last.max(1, keepdims=True)
        np.exp(np.maximum(last, _LEAST_LOG_CHANCE, out=last), out=last)
        last /= last.sum(1, keepdims=True)
        return layers


@compiled
def _rectify(values: np.ndarray, biases: np.ndarray) -> None:
    for row in range(len(values)):
        for unit in range(len(biases)):
            values[row, unit] = max(values[row, unit] + biases[unit], np.float32(0))


@compiled
def _adam(values: np.ndarray, slopes: np.ndarray, moments: np.ndarray, rate: float) -> None:
    f = np.float32
    step, keep, means, squares = f(rate), f(1 - rate * _DECAY), moments[0], moments[1]
    for index in range(len(values)):
        slope = slopes[index] + f(1e-10)  # keeps an idle unit's moments clear of slow, denormal numbers
        means[index] = f(0.9) * means[index] + f(0.1) * slope
        squares[index] = f(0.99) * squares[index] + f(0.01) * slope * slope
        values[index] = keep * values[index] - step * means[index] / (np.sqrt(squares[index]) + f(1e-4))
