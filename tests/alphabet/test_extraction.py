import functools

import cv2
import numpy as np
import pytest
from matplotlib import get_data_path
from PIL import Image, ImageDraw, ImageFont

from docenc.alphabet import codebook
from docenc.alphabet.building import build_shapes
from docenc.alphabet.classes import Classes, classify
from docenc.alphabet.clusters import Sorting
from docenc.alphabet.extraction import Alphabet, extract
from docenc.alphabet.guard import Guard, ink_distance
from docenc.alphabet.modes import split_modes
from docenc.alphabet.outlining import trace_own
from docenc.alphabet.parts import split
from docenc.document.model import Block, Line, Page, Threshold
from docenc.font.tracing import Picture
from docenc.layout.cutouts import Cutouts, PageLayout
from docenc.runtime.progress import silent
from docenc.runtime.workers import Workers
from docenc.shapes.glyphs import bitmap, from_layout
from docenc.shapes.patches import patches_of
from docenc.shapes.sizes import squat_strictness, strictness

SIZE = 24.0


@functools.cache
def master(text, squeeze):
    font = ImageFont.truetype(f"{get_data_path()}/fonts/ttf/DejaVuSerif.ttf", 4 * 46)
    image, x = Image.new("L", (200 * len(text) + 80, 280)), 40
    for letter in text:
        ImageDraw.Draw(image).text((x, 20), letter, 255, font)
        x += font.getlength(letter) - 4 * squeeze
    return np.asarray(image, np.float32) / 255


def tight(ink):
    x, y, width, height = cv2.boundingRect(ink)
    return np.ascontiguousarray(ink[y : y + height, x : x + width])


def printed(text, random, squeeze=0):
    """One scan of some letters: at a random place between the pixels, with ragged edges."""
    fine = np.roll(master(text, squeeze), random.integers(0, 4, 2), (0, 1))
    grey = cv2.resize(fine, None, fx=0.25, fy=0.25, interpolation=cv2.INTER_AREA)
    return tight((grey + random.uniform(-0.25, 0.25, grey.shape) > 0.5).astype(np.uint8))


def in_a_line(bitmaps, gaps=None):
    widths, heights = np.array([b.shape[::-1] for b in bitmaps]).T
    gaps = np.array([(gaps or {}).get(index, 12) for index in range(len(bitmaps))])
    boxes = np.stack([np.cumsum(widths + gaps) - widths, 80 - heights, widths, heights], axis=1).astype(np.int32)
    zeros = np.zeros(len(boxes), np.int32)
    cutouts = Cutouts(boxes, np.concatenate([b.ravel() for b in bitmaps]), zeros, zeros + 80.0, zeros)
    return from_layout(PageLayout(Page(99999, 100, items=[Block("body", [Line()])]), cutouts))


def drawn_as(alphabet):
    classes = classify(alphabet.glyphs, patches_of(alphabet.glyphs), alphabet.sorting.label, alphabet.size)
    return build_shapes(alphabet, classes, Workers(1), silent).label


@pytest.fixture
def random():
    return np.random.default_rng(1)


@pytest.mark.parametrize("pair", ["ec", "nu", "OQ", "68", "bh", "cç", "eé", "CG", ",."])
def test_look_alike_letters_are_farther_apart_than_any_tolerance(pair, random):
    first, again, other = (printed(letter, random) for letter in (pair[0], *pair))
    assert ink_distance(first, again, SIZE) < 0.33 < ink_distance(first, other, SIZE)


@pytest.mark.parametrize("threshold", [None, 1.0])
def test_one_stray_among_many_is_never_drawn_as_they_are(threshold, random):
    text = "e" * 60 + "n" * 60 + "6" * 60 + "cu8"
    found = extract(in_a_line([printed(letter, random) for letter in text]), threshold)
    label = drawn_as(found)
    assert len(set(zip(label, text))) == len(set(label)) <= 12


def test_the_guard_undoes_a_wrong_cluster(random):
    text = "e" * 40 + "c"
    glyphs = in_a_line([printed(letter, random) for letter in text])
    sorting = Sorting(np.zeros(len(text), int), glyphs.shape[:, ::-1] / 2)
    label = drawn_as(Alphabet(glyphs, sorting, np.full(41, 0.33), SIZE, Threshold(0.2)))
    assert np.bincount(label)[label[-1]] == 1 and np.bincount(label).max() >= 35


def test_two_shapes_that_differ_by_a_corner_are_split_and_one_shape_is_not(random):
    bitmaps = [printed("o", random) for _ in range(120)]
    for cornered, expected in ((0, [120]), (30, [30, 90])):
        for ink in bitmaps[:cornered]:
            ink[-5:-2, -5:-2] = 1
        sorting = Sorting(np.zeros(120, int), np.zeros((120, 2)))
        split_modes(in_a_line(bitmaps), sorting, SIZE)
        assert sorted(map(len, sorting.members())) == expected
    assert len(set(sorting.label[:30])) == 1


def test_touching_letters_are_cut_and_a_ligature_is_not(random):
    bitmaps = [printed(letter, random) for letter in "aeofin" * 20 + "ﬁ" * 8]
    touching = printed("oe", random, squeeze=4)
    assert cv2.connectedComponents(touching)[0] == 2
    found = extract(in_a_line([*bitmaps, touching]))
    assert found.glyphs.total == len(bitmaps) + 2
    assert sum(bitmap(found.glyphs, index).sum() for index in (len(bitmaps), len(bitmaps) + 1)) == touching.sum()
    assert (
        found.sorting.label[-2] in found.sorting.label[2:120:6]
        and found.sorting.label[-1] in found.sorting.label[1:120:6]
    )


def test_a_broken_letter_is_joined_but_r_and_n_stay_two(random):
    bitmaps = [printed(letter, random) for letter in "mrno" * 20]
    whole = printed("o", random)
    pieces = [tight(whole[:, :11]), tight(whole[:, 12:])]
    found = extract(in_a_line([*bitmaps, printed("r", random), printed("n", random), *pieces], {81: 0, 83: 1}))
    assert found.glyphs.total == 83
    assert found.glyphs.shape[-1, 1] == whole.shape[1]


def ink_of(glyphs):
    return sum(int(bitmap(glyphs, index).sum()) for index in range(glyphs.total))


def test_a_recurring_pair_of_commoner_letters_is_cut_whatever_the_threads(random):
    text = ["a", "e", "o", "n", "m", "r"] * 40 + ["oe", "no"] * 12
    glyphs = in_a_line([printed(letters, random, squeeze=4) for letters in text])
    found, again = extract(glyphs).glyphs, extract(glyphs, jobs=2).glyphs
    assert found.total == len("".join(text))
    assert ink_of(found) == ink_of(glyphs)
    assert (np.diff(found.corner[:, 0]) > 0).all() and np.array_equal(found.corner, again.corner)


def test_letters_are_not_joined_into_a_pair_that_often_touches(random):
    bitmaps = [printed(letter, random) for letter in "oean" * 40] + [printed("oe", random, 2) for _ in range(10)]
    assert extract(in_a_line(bitmaps, dict.fromkeys(range(1, 160, 4), 0))).glyphs.total == 180


def test_an_m_stays_whole_where_broken_letters_make_stems_commoner(random):
    bitmaps, gaps = [printed(letter, random) for letter in "nnnnmoe" * 15], {}
    for _ in range(30):
        whole = printed("n", random)
        gaps[len(bitmaps) + 1] = 1
        bitmaps += [tight(whole[:, :13]), tight(whole[:, 14:])]
    found = extract(in_a_line(bitmaps, gaps)).glyphs
    assert found.total == 105 + 30
    assert found.shape[:105, 1].tolist() == [ink.shape[1] for ink in bitmaps[:105]]


def test_a_letter_that_is_always_printed_in_two_pieces_is_one_glyph_but_q_and_u_are_two(random):
    bitmaps = [printed(letter, random) for letter in "a‹›equ‹o" * 12]
    gaps = {index: 0 for index in range(len(bitmaps)) if index % 8 in (2, 5)}
    assert extract(in_a_line(bitmaps, gaps)).glyphs.total == 7 * 12


def test_a_wide_letter_that_always_loses_its_arm_is_one_glyph(random):
    def broken():
        whole = cv2.resize(printed("T", random), (38, 34), interpolation=cv2.INTER_NEAREST)
        return [tight(whole[:, :5].copy()), whole[:, 5:].copy()]

    bitmaps = [piece for _ in range(12) for piece in [*broken(), *(printed(letter, random) for letter in "aeo")]]
    bitmaps[::5] = [np.pad(arm, ((0, len(rest) - len(arm)), (0, 0))) for arm, rest in zip(bitmaps[::5], bitmaps[1::5])]
    gaps = dict.fromkeys(range(1, len(bitmaps), 5), 0)
    assert extract(in_a_line(bitmaps, gaps)).glyphs.total == 4 * 12


@pytest.mark.parametrize("bitmaps", [[(1, 1)], [(24, 200)] * 9, [(24, 12), (900, 900)], [(3, 3), (24, 700)]])
def test_a_book_with_no_letters_is_left_as_it_is(bitmaps):
    glyphs = in_a_line([np.ones(shape, np.uint8) for shape in bitmaps])
    assert extract(glyphs).glyphs.shape.tolist() == glyphs.shape.tolist()


def test_forgetting_loners_keeps_the_clusters_right(random, monkeypatch):
    monkeypatch.setattr(codebook, "_CHUNK", 8)
    monkeypatch.setattr(codebook, "_MAX_LONERS", 4)
    text = "".join(f"e{letter}" for letter in "ABDEFGHKLMNPRSTUVWXYZ")
    _, matches = codebook.cluster(in_a_line([printed(c, random) for c in text]), SIZE, np.full(len(text), 0.3))
    assert set(matches["mean"][::2]) == {0} and 0 not in matches["mean"][1::2] and -1 in matches["mean"]


def test_a_stop_is_not_drawn_as_a_comma_with_a_short_tail(random):
    stop = np.ones((5, 5), np.uint8)
    comma = np.vstack([stop, [[0, 0, 0, 1, 1]] * 2]).astype(np.uint8)
    glyphs = in_a_line([printed("n", random) for _ in range(20)] + [comma] * 10 + [stop])
    sorting = Sorting(np.repeat([0, 1], [20, 11]), glyphs.shape[:, ::-1] / 2)
    alphabet = Alphabet(glyphs, sorting, 0.33 * strictness(glyphs, SIZE), SIZE, Threshold(0.2))
    label = drawn_as(alphabet)
    assert label[-1] != label[-2]


@pytest.mark.parametrize(("text", "glyphs"), [("aьıoenьeo", 8), ("aьıoıneıo", 9)])
def test_a_stem_that_only_ever_follows_one_shape_belongs_to_it(text, glyphs, random):
    bitmaps = [printed(letter, random) for letter in text * 25]
    assert extract(in_a_line(bitmaps, dict.fromkeys(range(len(bitmaps)), 4))).glyphs.total == glyphs * 25


def test_two_commas_side_by_side_are_a_quotation_mark(random):
    text = ",,aneo,neo,one" * 12
    glyphs = in_a_line([printed(letter, random) for letter in text], dict.fromkeys(range(len(text)), 4))
    glyphs.corner[[letter == "," for letter in text], 1] += 6
    assert extract(glyphs).glyphs.total == len(text) - 12


def test_a_short_hyphen_is_not_drawn_as_a_stop():
    def mark(width, height):
        return tight(cv2.ellipse(np.zeros((20, 20), np.uint8), ((10, 10), (width, height), 0), 1, -1))

    bitmaps = [mark(8, 8), mark(10, 6)]
    glyphs = in_a_line(bitmaps)
    assert ink_distance(bitmaps[-1], bitmaps[-2], SIZE) < 0.33
    guard = Guard([trace_own(Picture(bitmaps[-2] * np.uint8(255)), SIZE, 0.1)], SIZE)
    assert guard.admit(glyphs.take(np.s_[-2:]), np.full(2, 0.33))[0].tolist() == [0, -1]


def test_letters_with_specks_share_their_bodies_and_keep_their_specks(random):
    def specked(letter, place):
        ink = np.pad(printed(letter, random), ((24, 0), (0, 0)))
        ink[place // 5 * 5 :, place % 5 * 5 :][:2, :2] = 1
        return tight(ink)

    text = "nu" * 60
    specks = [specked(letter, place) for place, letter in enumerate(text[:20])]
    found = extract(in_a_line([*(printed(letter, random) for letter in text), *specks]), feedback=False)
    found.sorting.label[len(text) :] = -1
    classes = classify(found.glyphs, patches_of(found.glyphs), found.sorting.label, found.size)
    shapes = build_shapes(found, classes, Workers(1), silent)
    paths = [shapes.outlines[label].path for label in shapes.label]
    bodies = {letter: {path.partition("q")[2] for path, own in zip(paths, text) if own == letter} for letter in "nu"}
    composed = [(letter, path) for letter, path in zip(text, paths[len(text) :]) if paths.count(path) == 1]
    assert sum(any(body in path for body in bodies[letter]) for letter, path in composed) >= 10
    assert not any(body in path for letter, path in composed for body in bodies["nu"[letter == "n"]])
    assert all(path.count("z") == 2 for path in paths[len(text) :])


def test_a_joined_word_is_split_at_its_thin_strokes_and_no_ink_is_lost():
    ink = np.zeros((24, 70), np.uint8)
    ink[-3:], ink[:, :8], ink[8:, 30:40], ink[:, -8:] = 1, 1, 1, 1
    parts, again = split(ink, SIZE), np.zeros_like(ink)
    for part, x, y in parts:
        again[y : y + part.shape[0], x : x + part.shape[1]] += part
    assert len(parts) == 3 and ((again > 0) == ink).all()
    assert (again == 2).any(axis=0).sum() == 4, "the parts overlap at both cuts"


def test_in_a_rare_type_a_letter_without_an_eye_is_not_drawn_with_one():
    """The two are within the tolerance, and the classes know of no c."""
    closed = cv2.circle(np.zeros((19, 19), np.uint8), (9, 9), 8, 1, 3)
    gaping = closed.copy()
    gaping[9, 12:] = 0
    glyphs, flags = in_a_line([*[closed] * 20, gaping]), np.zeros((4, 21), bool)
    sorting = Sorting(np.zeros(21, int), glyphs.shape[:, ::-1] / 2)
    limits = np.full(21, ink_distance(closed, gaping, SIZE) + 0.2)
    alphabet = Alphabet(glyphs, sorting, limits, SIZE, Threshold(0.2))
    label = build_shapes(alphabet, Classes(sorting.label, *flags), Workers(1), silent).label
    assert len(set(label[:20])) == 1 and label[20] != label[0]


@pytest.mark.parametrize(("words", "joined"), [(5, False), (90, True)])
def test_a_script_that_joins_its_letters_is_held_closer(words, joined, random):
    free = [printed(letter, random) for letter in "aenos" * 40]
    touching = [printed("".join(random.permutation(list("aenos"))[:3]), random, squeeze=3) for _ in range(words)]
    found = extract(in_a_line(free + touching))
    assert found.joined == joined and (not joined or found.limits.max() <= 0.2 + 1e-9)


def test_a_low_broad_letter_is_held_closer_and_a_comma_is_not(random):
    bitmaps = [*(printed("n", random) for _ in range(30)), np.ones((12, 16), np.uint8), np.ones((12, 6), np.uint8)]
    bitmaps += [np.ones((5, 20), np.uint8), np.ones((5, 5), np.uint8)]
    assert squat_strictness(in_a_line(bitmaps), SIZE)[-5:] == pytest.approx([1, 0.5, 1, 0.35, 1])


def test_a_wide_tolerance_gives_no_bar_to_a_c():
    def letter(bar):
        ink = cv2.ellipse(np.zeros((30, 30), np.uint8), (15, 15), (8, 9), 0, 30, 355, 1, 2)
        ink[13:15, 7 : 7 + bar] = 1
        return tight(ink)

    whole, cracked, c = letter(17), letter(14), letter(0)
    assert 0.33 < ink_distance(c, whole, SIZE) < 1
    guard = Guard([trace_own(Picture(whole * np.uint8(255)), SIZE, 0.1)], SIZE)
    assert guard.admit(in_a_line([whole, cracked, c]), np.ones(3))[0].tolist() == [0, 0, -1]
