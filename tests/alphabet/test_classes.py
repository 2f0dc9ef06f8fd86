import numpy as np
import pytest

from docenc.alphabet.classes import _SHALLOW, _merged, _Tests, classify
from docenc.alphabet.discriminants import Sample, separation
from docenc.document.model import Block, Line, Page
from docenc.layout.cutouts import Cutouts, PageLayout
from docenc.scans import Scan
from docenc.shapes.glyphs import from_layout
from docenc.shapes.patches import patches_of
from docenc.shapes.shades import shades_of

SIDE, PITCH = 24, 32


def stems(top, bottom, random):
    """The darkness of two stems, with joins of those strengths: n is (1, 0) and u is (0, 1)."""
    grey = np.zeros((SIDE, SIDE))
    grey[:3], grey[-3:] = top, bottom
    stem = (random.normal(7, 0.3) - np.arange(SIDE)).clip(0, 1)
    grey = np.maximum(grey, stem + stem[::-1])
    return (grey * 200 + random.normal(0, 8, grey.shape)).clip(0, 255)


def scanned(joins, turns=0):
    """A page on which binarising closed every join, so that only the grey tells n from u."""
    random, darkness = np.random.default_rng(2), np.zeros((2 * PITCH, PITCH * (len(joins) + 1)))
    boxes = np.array([(PITCH * index + 8, 16, SIDE, SIDE) for index in range(len(joins))], np.int32)
    for (x, y, _, _), join in zip(boxes, joins):
        darkness[y : y + SIDE, x : x + SIDE] = stems(*join, random)
    ring = np.ones((SIDE, SIDE), np.uint8)
    ring[3:-3, 7:-7] = 0
    if turns:
        boxes[:, :2] = np.stack([len(darkness) - 16 - SIDE + 0 * boxes[:, 1], boxes[:, 0]], axis=1)
    tone = np.ascontiguousarray(np.rot90(255 - darkness.astype(np.uint8), -turns))
    page = Page(*tone.shape[::-1], angle=90.0 * turns, items=[Block("body", [Line()])])
    zeros, pixels = np.zeros(len(joins), np.int32), np.tile(np.rot90(ring, -turns).ravel(), len(joins))
    glyphs = from_layout(PageLayout(page, Cutouts(boxes, pixels, zeros, zeros + 40.0, zeros)))
    return glyphs, patches_of(glyphs, [page], [shades_of(Scan(tone < 128, tone))])


@pytest.mark.parametrize("turns", [0, 1])
def test_letters_that_differ_only_in_grey_are_told_apart_and_one_between_is_doubtful(turns):
    is_u = np.random.default_rng(3).random(300) < 0.3
    glyphs, patches = scanned([*((0.3, 1) if u else (1, 0.3) for u in is_u), (0.65, 0.65)], turns)
    classes = classify(glyphs, patches, np.zeros(glyphs.total, int), SIDE)
    assert not set(classes.label[:-1][is_u]) & set(classes.label[:-1][~is_u]) - {-1}
    assert (classes.label >= 0).mean() > 0.95
    assert classes.doubtful[-1] and classes.doubtful.sum() < 10


def test_a_few_rows_of_one_heap_are_not_taken_for_another():
    rows = np.random.default_rng(4).normal(size=(108, 72)).astype(np.float32)
    assert separation(Sample(rows[:100]), Sample(rows[100:])) < 1.5
    assert separation(Sample(rows[:100]), Sample(rows[100:] + 1.2)) > 5


@pytest.mark.parametrize(("width", "plain"), [(SIDE, True), (5, False)])
def test_a_bare_stem_is_never_plainly_its_letter(width, plain):
    """An i that has lost its dot is within the wider tolerance of an old-style 1."""
    count = 200
    boxes = np.array([(PITCH * index + 8, 16, width, SIDE) for index in range(count)], np.int32)
    inks = (np.random.default_rng(5).random((count, SIDE, width)) < 0.97).astype(np.uint8)
    page, zeros = Page(PITCH * (count + 1), 2 * PITCH, items=[Block("body", [Line()])]), np.zeros(count, np.int32)
    glyphs = from_layout(PageLayout(page, Cutouts(boxes, inks.ravel(), zeros, zeros + 40.0, zeros)))
    classes = classify(glyphs, patches_of(glyphs), zeros, SIDE)
    assert classes.typical.mean() > 0.5
    assert classes.plain.any() == plain


def heaps(centres, counts):
    """Rows in unit heaps around those centres, and the members of each heap."""
    label = np.repeat(np.arange(len(counts)), counts)
    rows = np.random.default_rng(6).normal(size=(len(label), 72))
    rows[:, : len(centres[0])] += np.array(centres)[label]
    return rows.astype(np.float32), [np.flatnonzero(label == heap) for heap in range(len(counts))]


@pytest.mark.parametrize(("apart", "classes"), [(3, 1), (4.7, 2)])
def test_two_common_letters_stay_apart_across_a_shallow_valley(apart, classes):
    """In small worn type many an e has lost its bar, and c would be drawn as e."""
    assert len(_merged(*heaps([[0], [apart]], [2000, 400]), _SHALLOW)) == classes


def test_worn_variants_do_not_crowd_another_letter_out_of_the_rivals():
    rows, members = heaps([np.zeros(9), *6 * np.eye(9)[:8], 9 * np.eye(9)[8]], [500, *[10] * 8, 200])
    assert len(members) - 1 in _Tests(rows, members).rivals[0]


def test_a_glyph_far_beyond_its_class_is_a_stray():
    """A t of the small type has no class, and lies beyond the small e as seen from the large one."""
    rows, members = heaps([[0], [10]], [300, 200])
    rows[0, 0] = -7
    assert np.flatnonzero(_Tests(rows, members).strays(rows[members[0]], 0)).tolist() == [0]


def test_a_rare_class_is_tested_where_two_common_letters_differ():
    """A blotted c of the footnotes lies a third of the way from their e to where their c would be."""
    rows, members = heaps([[0, 0], [20, 0], [0, 8]], [300, 200, 30])
    rows[members[2][0], 0] = 6.5
    assert np.flatnonzero(_Tests(rows, members).strays(rows[members[2]], 2)).tolist() == [0]
