"""The same print, spoilt in the ways that scans are, gives the same ink."""

import cv2
import numpy as np
import pytest

from docenc.scans.loading import to_scan
from docenc.scans.paper import grow

PAPER, BLACK, RED = np.float32((228, 214, 186)), np.float32((35, 30, 28)), np.float32((205, 55, 40))


@pytest.fixture(scope="module")
def truth(sample_pages):
    """The top of a page, with its margins, and with room for a picture below the text."""
    ink = sample_pages[2].ink[:1300].copy()
    ink[790:] = False
    return ink


def soft(mask, sigma=0.7):
    return cv2.GaussianBlur(mask.astype(np.float32), (0, 0), sigma)[..., None]


def printed(ink, colour=BLACK, on=PAPER):
    return on + (colour - on) * soft(ink)


def scan(page):
    noise = np.random.default_rng(0).normal(0, 3, page.shape[:2])[..., None]
    return to_scan((page + noise).clip(0, 255).astype(np.uint8))


def assert_same_print(found, truth):
    assert (truth & ~grow(found, 1)).sum() < 0.004 * truth.sum(), "lost"
    assert (found & ~grow(truth, 1)).sum() < 0.002 * truth.sum(), "added"
    assert found.sum() == pytest.approx(truth.sum(), rel=0.15)


def disc(shape, x, y, radius):
    return np.hypot(*(np.indices(shape) - np.reshape((y, x), (2, 1, 1)))) < radius


def columns(truth):
    return np.linspace(0, 1, truth.shape[1])[None, :, None]


SPOILT = {
    "plain": printed,
    "faint": lambda ink: printed(ink, 0.72 * PAPER),
    "underexposed": lambda ink: printed(ink) * 0.35,
    "gutter": lambda ink: printed(ink) * (1 - 0.75 * np.exp(-columns(ink) / 0.15)),
    "hard shadow": lambda ink: printed(ink) * (1 - 0.5 * soft(disc(ink.shape, 1500, 300, 700), 12)),
    "show-through": lambda ink: printed(ink) * (1 - 0.3 * soft(np.roll(ink[:, ::-1], 330, 0), 2)),
    "stain": lambda ink: printed(ink) * (1 - np.float32((0.15, 0.3, 0.45)) * soft(disc(ink.shape, 700, 650, 200), 6)),
    "negative": lambda ink: 255 - printed(ink),
}


@pytest.mark.parametrize("fault", SPOILT)
def test_the_print_and_nothing_else(fault, truth):
    found = scan(SPOILT[fault](truth))
    assert_same_print(found.ink, truth)
    assert np.median(found.tone[~grow(truth, 3)], axis=0).min() > 245
    assert found.rubrics is None


@pytest.mark.parametrize(("width", "shade"), [(12, 15), (12, 110), (150, 110), (500, 15)])
def test_the_table_under_the_book(width, shade, truth):
    table = np.pad(np.zeros_like(truth), width, constant_values=True)
    grain = 8 * np.sin(np.arange(len(table)) / 3)[:, None, None]
    found = scan(np.where(table[..., None], shade + grain, printed(np.pad(truth, width))))
    assert_same_print(found.ink, np.pad(truth, width))


def test_print_up_to_the_edge_of_a_tight_crop(truth):
    tight = truth[90:800, 160:1340].copy()
    tight[12:16, 20:-20] = True
    assert_same_print(scan(printed(tight)).ink, tight)


@pytest.mark.parametrize("back", [0, 0.25])
def test_a_blank_leaf_has_no_ink(back, truth):
    assert not scan(PAPER * (1 - back * soft(truth[:, ::-1], 2.5))).ink.any()


def test_a_pale_bar_still_closes_an_e(truth):
    bowl = np.zeros(truth.shape, np.uint8)
    cv2.ellipse(bowl, (700, 1000), (10, 12), 0, 40, 360, 1, 4)
    bar = np.zeros_like(truth)
    bar[998:1000, 690:711] = True
    found = scan(printed(truth | (bowl > 0), on=printed(bar, 0.6 * PAPER)))
    assert found.ink[998:1000, 692:709].any(0).all()


@pytest.mark.parametrize("colour", [RED, np.float32((50, 80, 190)), 0.55 * PAPER])
def test_lines_in_another_ink_stay_with_their_colour(colour, truth):
    between_lines = 370 + truth[370:430].sum(1).argmin()
    other = truth & (np.arange(len(truth)) < between_lines)[:, None]
    found = scan(printed(other, colour, on=printed(truth & ~other)))
    assert (other & ~grow(found.ink, 1)).sum() < 0.04 * other.sum()
    assert np.percentile(found.tone[other], 25, axis=0) == pytest.approx(np.minimum(255 * colour / PAPER, 255), abs=35)


def test_a_red_stroke_through_black_letters_is_kept_apart(truth):
    stroke = np.zeros_like(truth)
    stroke[400:600, 600:606] = True
    found = scan(printed(truth, on=printed(stroke, RED)))
    assert not (found.ink & stroke & ~grow(truth, 1)).any()
    assert found.rubrics[stroke & ~grow(truth, 2)].mean() > 0.9


def test_a_fat_letter_is_not_hollow(truth):
    fat = truth | (disc(truth.shape, 700, 1020, 170) & ~disc(truth.shape, 700, 1020, 60))
    assert_same_print(scan(printed(fat)).ink, fat)


@pytest.mark.parametrize(
    "place", [np.s_[850:1200, 400:1100], np.s_[850:, :], np.s_[:, :]], ids=["inset", "bled", "cover"]
)
def test_a_photograph_keeps_its_tone(place, truth):
    page = printed(truth)
    clouds = np.random.default_rng(1).uniform(0.1, 0.85, (12, 20)).astype(np.float32)
    shades = cv2.resize(clouds, page[place].shape[1::-1])
    page[place] = PAPER * shades[..., None]
    found = scan(page)
    assert found.ink[place].mean() > 0.9
    assert np.median(np.abs(found.tone[place][..., 0] / 255 - shades)) < 0.06


def test_dark_bilevel_pages_that_are_no_negatives(truth):
    bordered = np.pad(truth, 700, constant_values=True)
    plate = np.zeros_like(truth)
    plate[60:-60, 60:-60] = cv2.GaussianBlur(np.random.default_rng(0).random((1180, 1380)), (0, 0), 2) < 0.54
    for ink in bordered, plate:
        assert ink.mean() > 0.6
        assert np.array_equal(to_scan(~ink).ink, ink)


@pytest.mark.parametrize("turns", [0, 1])
def test_a_bilevel_negative_with_a_clear_border(turns, truth):
    film = np.rot90(np.pad(truth, 200, constant_values=True), turns)
    assert np.array_equal(to_scan(film).ink, film)


@pytest.mark.parametrize("shape", [(1, 1), (1, 50), (2, 3, 3), (40, 1, 3), (9, 9), (30, 2000, 3)])
def test_tiny_pictures(shape):
    assert to_scan(np.random.default_rng(0).integers(0, 256, shape, np.uint8)).ink.shape == shape[:2]


def test_in_a_blurred_scan_the_dot_of_an_i_stays_apart():
    ink = np.zeros((600, 800), bool)
    for y in range(100, 500, 50):
        for x in range(100, 700, 20):
            ink[y : y + 5, x : x + 5] = ink[y + 9 : y + 30, x : x + 5] = True
    found = scan(PAPER + (BLACK - PAPER) * soft(ink, 2.2)).ink
    assert cv2.connectedComponents(found.view(np.uint8))[0] == cv2.connectedComponents(ink.view(np.uint8))[0]


def test_the_letters_of_a_blurred_page_with_show_through_stay_apart(shared):
    pixels = cv2.imread(str(shared / "corpus/books/fauxvisage/pages/0007.jpg"))[..., ::-1].copy()
    stats = cv2.connectedComponentsWithStats(to_scan(pixels).ink[300:1400, 100:950].astype(np.uint8))[2][1:]
    width, area = stats[:, cv2.CC_STAT_WIDTH], stats[:, cv2.CC_STAT_AREA]
    assert area[width > 42].sum() < 0.04 * area.sum(), "chained: the widest letter has 36 pixels"
