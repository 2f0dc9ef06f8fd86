"""The compiled filters give what SciPy's do."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from docenc.geometry.filters import add_samples, blurred, clearance
from docenc.shapes.distance import MAX_SIZE, describe, difference

pictures = st.builds(
    lambda seed, rows, columns: np.pad(np.random.default_rng(seed).random((rows, columns)), 7).astype(np.float32),
    st.integers(0, 9999),
    st.integers(1, 40),
    st.integers(1, 40),
)


@given(pictures, st.integers(1, 6))
def test_clearance_is_exact_within_reach(picture, reach):
    ink, far = picture >= min(0.9, picture.max()), (reach + 1) ** 2
    found = clearance(np.where(ink, 0, far).astype(np.int16).ravel(), ink.shape[1], reach).reshape(ink.shape)
    assert (found == np.minimum((ndimage.distance_transform_edt(~ink) ** 2).round(), far)).all()


@given(pictures, st.floats(0.4, 3))
def test_the_blur_is_gaussian(picture, sigma):
    expected = ndimage.gaussian_filter(picture, sigma, mode="constant", radius=int(2 * sigma + 0.6))
    assert blurred(picture.ravel(), picture.shape[1], sigma) == pytest.approx(expected.ravel(), abs=1e-5)


@given(pictures, st.complex_numbers(max_magnitude=20), st.complex_numbers(max_magnitude=3))
def test_samples_are_bilinear(picture, first, step):
    total, (rows, columns) = np.ones((9, 13), np.float32), np.indices((9, 13))
    add_samples(picture.ravel(), *picture.shape[::-1], first, step, total)
    at = first + step * (columns + 1j * rows)
    assert total == pytest.approx(1 + ndimage.map_coordinates(picture, [at.imag, at.real], order=1), abs=1e-3)


@pytest.mark.parametrize("size", [8.0, float(MAX_SIZE)])
def test_the_sums_do_not_overflow_on_the_largest_glyph(size):
    solid = np.ones((int(8 * size), int(8 * size)), np.uint8)
    hollow = solid.copy()
    hollow[2:-2, 2:-2] = 0
    first, second = describe(solid, 0.0, size)[:3], describe(hollow, 0.0, size)[:3]
    distance, squares, *_ = difference(*first, *second)
    assert distance > 1.9 and squares > 0.5 * first[0].size
    assert difference(*first, *first)[:2] == (0, 0)
