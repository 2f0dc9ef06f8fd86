import cv2
import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from docenc.geometry.boxes import clusters, meeting, quantiles
from docenc.layout.components import Components
from docenc.layout.order import reading_order

CORNER, SIDE = st.integers(-50, 200), st.integers(0, 60)
BOXES = st.lists(st.tuples(CORNER, CORNER, SIDE, SIDE), max_size=40).map(
    lambda rows: np.array([(x, y, x + w, y + h) for x, y, w, h in rows], float).reshape(-1, 4)
)


def touch(a, b):
    return a[0] <= b[2] and b[0] <= a[2] and a[1] <= b[3] and b[1] <= a[3]


@given(BOXES, BOXES)
def test_meeting_finds_each_overlapping_pair_once(a, b):
    wanted = [(i, j) for i in range(len(a)) for j in range(len(b)) if touch(a[i], b[j])]
    assert sorted(zip(*(side.tolist() for side in meeting(a, b)))) == wanted


@given(BOXES)
def test_clusters_hold_their_boxes_and_do_not_touch(boxes):
    group, outlines = clusters(boxes, 0)
    assert (outlines[group, :2] <= boxes[:, :2]).all() and (outlines[group, 2:] >= boxes[:, 2:]).all()
    assert not any(touch(a, b) for i, a in enumerate(outlines) for b in outlines[:i])


@given(BOXES)
def test_reading_order_has_every_box_once(boxes):
    assert sorted(reading_order(boxes)) == list(range(len(boxes)))


def test_columns_are_read_down_even_where_both_have_a_gap():
    title, foot = (0, 0, 100, 5), (0, 95, 100, 99)
    boxes = [foot, (55, 50, 100, 90), (0, 50, 45, 90), (55, 10, 100, 40), (0, 10, 45, 40), title]
    assert reading_order(np.array(boxes)) == [5, 4, 2, 3, 1, 0]


def test_quantiles_are_taken_group_by_group():
    found = quantiles(np.array([9.0, -1, 5, 7, 3]), np.array([0, 2, 0, 2, 0]), 3)
    np.testing.assert_array_equal(found, [5, np.nan, -1])


@given(arrays(bool, st.tuples(st.integers(1, 24), st.integers(1, 24))))
def test_components_agree_with_opencv(ink):
    components = Components.of(ink)
    stats = cv2.connectedComponentsWithStats(ink.astype(np.uint8), connectivity=8)[2][1:]
    found = np.column_stack([components.boxes(), components.areas()]).tolist()
    assert sorted(found) == sorted([x, y, x + w, y + h, area] for x, y, w, h, area in stats.tolist())
    whole = np.array([[0, 0, ink.shape[1], ink.shape[0]]])
    assert (components.painted(np.zeros(components.count), whole).reshape(ink.shape) == ink).all()
