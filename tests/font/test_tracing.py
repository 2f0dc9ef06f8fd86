import cv2
import numpy as np
import pytest
from fontTools.pens.areaPen import AreaPen
from hypothesis import given
from hypothesis import strategies as st

from docenc.alphabet.guard import deviation
from docenc.alphabet.outlining import trace_own
from docenc.font.pathdata import spell
from docenc.font.polygons import has_native
from docenc.font.tracing import UNITS, Picture, Quality, trace, trace_exactly
from docenc.geometry.outline import Outline
from docenc.geometry.raster import fill, flatten, rasterise


def ring():
    ink = np.zeros((31, 31), np.uint8)
    cv2.circle(ink, (15, 15), 15, 255, -1)
    return cv2.circle(ink, (15, 15), 9, 0, -1)


def drawn(outline, shape):
    coverage, left, top = fill(flatten(outline), 1 / UNITS, 0.0, 0.0, -1 / UNITS, 4.0, 4.0)
    sheet = np.zeros(np.add(shape, 8), np.uint8)
    sheet[top : top + coverage.shape[0], left : left + coverage.shape[1]] = coverage
    return sheet[4:-4, 4:-4] > 127


def blot(seed):
    noise = cv2.GaussianBlur(np.random.default_rng(seed).normal(size=(24, 20)), (0, 0), 1 + seed % 3)
    return (noise > np.median(noise)) * np.uint8(255)


@pytest.mark.parametrize(
    "path", ["m0 0h80v40l-30 25z", "m0 40q0 40 40 40t40-40-40-40-40 40z", "m0 0c0 60 90 60 90 0s-40-50-90 0z"]
)
def test_coverage_is_the_area_that_fonttools_finds(path):
    pen = AreaPen()
    Outline(path).draw(pen)
    assert rasterise(Outline(path), 2.0)[0].sum() / 255 == pytest.approx(4 * abs(pen.value), rel=0.01)


@pytest.mark.parametrize("native", [False, True])
@pytest.mark.parametrize("grid", [1, 2, 4])
def test_both_tracers_keep_ink_as_ink_and_holes_as_holes(native, grid):
    if native and not has_native():
        pytest.skip("the extra `native` is not installed")
    result = drawn(next(trace(Picture(ring()), [Quality(grid, 0.2)], native)), (31, 31))
    assert result[15, 3] and not result[15, 15] and not result[0, 0]
    assert (result != (ring() > 0)).sum() < 0.1 * (ring() > 0).sum()


@given(st.integers(0, 9999), st.floats(-0.2, 0.2))
def test_a_glyphs_own_outline_stays_close_to_it(seed, skew):
    picture = Picture(blot(seed), skew=skew)
    assert deviation(picture, trace_own(picture, 20.0), 20.0) <= 0.3


@given(st.integers(0, 9999))
def test_the_last_resort_is_exact(seed):
    assert (drawn(trace_exactly(Picture(blot(seed))), (24, 20)) == (blot(seed) > 0)).all()


@pytest.mark.parametrize("shape", [(1, 1), (2, 2), (1, 30), (30, 1)])
def test_dots_and_hairlines_survive(shape):
    outline = trace_own(Picture(np.full(shape, 255, np.uint8)), 24.0)
    assert drawn(outline, shape).mean() >= 0.75


def test_a_hairline_and_a_narrow_gap_outlast_the_highest_price():
    ink = np.zeros((22, 19), np.uint8)
    ink[:, 7:12] = ink[-1] = 255
    ink[5] = 0
    result = drawn(next(trace(Picture(ink), [Quality(4, 1.5)])), ink.shape)
    assert result[-2:, 1:18].any(axis=0).all(), "the serif"
    assert not result[5].any() and result[[3, 7], 9].all(), "the gap under the dot"


@given(st.lists(st.tuples(st.integers(-600, 600), st.integers(-600, 600)), min_size=3, max_size=12), st.booleans())
def test_a_spelt_contour_is_the_spline_of_its_control_points(points, smooth):
    controls = [(2 * x, 2 * y) for x, y in points]
    text, _ = spell(np.array([complex(*point) for point in controls]), 0j, smooth, 0.0)
    spelt, true = AreaPen(), AreaPen()
    Outline(text.tobytes().decode()).draw(spelt)
    true.qCurveTo(*controls, None)
    true.closePath()
    assert spelt.value == pytest.approx(true.value, abs=1e-6)


def test_a_straight_segment_is_left_for_the_closing_line():
    controls = np.array([0, 20, 40, 40 + 40j, 40j])
    assert spell(controls, 0j, True, 1.0)[0].tobytes() == b"m30 0q10 0 10 20t-20 20-20-20 10-20z"


def test_in_small_type_a_hole_of_one_pixel_is_an_eye_and_in_large_type_noise():
    ink = cv2.circle(np.zeros((15, 15), np.uint8), (7, 7), 7, 255, -1)
    ink[5, 7] = 0
    small, large = (trace_own(Picture(ink), size) for size in (16.0, 40.0))
    assert not drawn(small, ink.shape)[5, 7] and "l" not in small.path
    assert large.path.count("z") == 1
