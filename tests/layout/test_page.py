"""A page's angle, lines and glyphs."""

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from docenc.document.pictures import open_figure
from docenc.layout import analyse_page
from docenc.layout.overlay import draw_layout
from docenc.scans import Scan


def line_lengths(layout):
    return np.bincount(layout.cutouts.line).tolist()


def lengths_of(texts):
    return [len(text.replace(" ", "")) for text in texts]


def roles(layout):
    return [item.role for item in layout.page.items]


def times_kept(layout):
    """For each pixel, in how many glyphs and figures it is ink."""
    kept = np.zeros((layout.page.height, layout.page.width), int)
    for bitmap, (x, y, w, h) in zip(layout.cutouts.bitmaps(), layout.cutouts.boxes):
        kept[y : y + h, x : x + w] += bitmap
    for figure in layout.page.figures:
        kept[figure.y : figure.y + figure.height, figure.x : figure.x + figure.width] += ~np.asarray(
            open_figure(figure)
        )
    return kept


def kept_but_for_grain(layout, ink):
    """Only pixels at the edges of a picture's strokes differ, and the picture is as dark as it was."""
    kept, (figure,) = times_kept(layout), layout.page.figures
    box = np.s_[figure.y : figure.y + figure.height, figure.x : figure.x + figure.width]
    free = np.zeros_like(ink)
    free[box] = cv2.morphologyEx(np.pad(ink, 1).view(np.uint8), cv2.MORPH_GRADIENT, np.ones((5, 5)))[1:-1, 1:-1][box]
    return (kept == ink)[~free].all() and kept[box].sum() == pytest.approx(ink[box].sum(), rel=0.02)


@pytest.fixture
def prose(sheet):
    page = sheet()
    page.prose(100, 1200, 150, 16, last="the end.")
    return page


def test_each_letter_is_a_glyph_on_its_line(prose):
    layout = analyse_page(prose.scan())
    assert layout.page.angle == 0 and roles(layout) == ["body"]
    assert line_lengths(layout) == lengths_of(prose.printed)
    assert abs(layout.cutouts.baseline - (150 + 49 * layout.cutouts.line)).max() < 0.6
    assert (times_kept(layout) == prose.ink).all()


@pytest.mark.parametrize("font", ["DejaVuSerif.ttf", "DejaVuSerif-Italic.ttf", "DejaVuSans.ttf"])
def test_dots_and_accents_join_their_letters_and_stops_do_not(sheet, font):
    page = sheet(font=font)
    for row, text in enumerate(
        ["a mini jinx; it is: naïve! déjà vu? señor Öl", "Mr. T. V. Way, or P. Fry, let’s say = yes"] * 2
    ):
        page.put(text, 60, 100 + 55 * row, tracking=3)
    assert line_lengths(analyse_page(page.scan())) == lengths_of(page.printed)


@pytest.mark.parametrize("degrees", [0.4, -2.7, 12, -31, 90, -90, 93, 180])
def test_the_angle_is_found_and_the_lines_read_in_order(prose, turned, degrees):
    ink = turned(prose.ink, degrees)
    layout = analyse_page(Scan(ink))
    assert abs((layout.page.angle - degrees + 180) % 360 - 180) < 0.1
    assert line_lengths(layout) == pytest.approx(lengths_of(prose.printed), abs=2)
    assert (times_kept(layout) != ink).sum() < 0.0005 * ink.sum()


@pytest.mark.parametrize(
    "text",
    ["группа друзей, труд и удача. руда дурру", "η γραμμή, μη χρήση. ψυχή γη ρήμα", "יקי ךיןף ץיק יין. קיץ ןיי ךי"],
)
def test_scripts_with_many_descenders_are_not_turned_over(sheet, text):
    page = sheet(font="DejaVuSans.ttf")
    for row in range(12):
        page.put(text, 100 + 7 * row, 100 + 55 * row)
    assert analyse_page(page.scan()).page.angle == 0


def test_baselines_follow_a_curved_page(prose):
    def sag(x):
        return 30 * (x / 1300) ** 3

    x, y = np.meshgrid(np.arange(1300, dtype=np.float32), np.arange(1100, dtype=np.float32))
    layout = analyse_page(Scan(cv2.remap(prose.ink.astype(np.uint8), x, y - sag(x), cv2.INTER_NEAREST) > 0))
    cutouts, (_, _, c, d, e, f) = layout.cutouts, layout.page.matrix
    assert len(layout.page.lines()) == 17
    middle = cutouts.boxes[:, 0] + cutouts.boxes[:, 2] / 2
    wanted = c * (middle - e) + d * (150 + 49 * cutouts.line + sag(middle) - f)
    assert np.quantile(abs(cutouts.baseline - wanted), 0.98) < 1.5


@pytest.mark.parametrize("em", [16, 100])
def test_the_scale_comes_from_the_type(sheet, em):
    page = sheet(36 * em, 14 * em, em, "DejaVuSans.ttf")
    page.prose(2 * em, 34 * em, 3 * em, 6)
    assert line_lengths(analyse_page(page.scan())) == pytest.approx(lengths_of(page.printed), abs=1)


def test_the_loose_loop_of_a_g_makes_no_line(prose):
    for row in range(17):
        prose.draw.line((0, 151 + 49 * row, 1300, 151 + 49 * row), "white")
    assert len(analyse_page(prose.scan()).page.lines()) == 17


def test_letters_that_touch_across_lines_are_parted(sheet):
    page = sheet()
    for row in range(6):
        page.put("one more open door" if row % 2 == 0 else "one more odes here", 100, 100 + 40 * row)
    joined = page.ink.copy()
    x = round(100 + page.width("one more o")) + 6
    joined[100:132, x : x + 2] = True
    layout = analyse_page(Scan(joined))
    assert line_lengths(layout) == [15] * 6 and layout.cutouts.boxes[:, 3].max() < 42


def test_a_short_line_with_one_long_letter_is_text(sheet):
    page = sheet(font="DejaVuSans.ttf")
    for row in range(9):
        text = "סעיף ה." if row == 4 else "כל בני האדם נולדו חופשים וכולם שווים בערכם"
        page.put(text[::-1], 1200 - page.width(text), 100 + 60 * row)
    assert len(analyse_page(page.scan()).page.lines()) == 9


def test_a_page_number_alone_is_text(sheet):
    page = sheet()
    page.put("17", 600, 1000)
    assert line_lengths(analyse_page(page.scan())) == [2]


def test_text_cropped_to_the_edge_is_kept(prose):
    rows, columns = np.nonzero(prose.ink)
    ink = prose.ink[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]
    assert line_lengths(analyse_page(Scan(ink))) == lengths_of(prose.printed)


def test_specks_are_kept_apart_from_the_text(prose):
    for x, y in [(30, 30), (640, 1060), (1260, 500), (700, 60)]:
        prose.draw.ellipse((x, y, x + 5, y + 5), "black")
    layout = analyse_page(prose.scan())
    assert roles(layout) == ["body", "noise"] and line_lengths(layout) == lengths_of(prose.printed)
    assert (times_kept(layout) == prose.ink).all()


@pytest.mark.parametrize("toned", [False, True])
def test_the_broken_tip_of_a_letter_stays_with_it(prose, toned):
    whole = analyse_page(prose.scan()).cutouts
    x, y, w, _ = whole.boxes[whole.line == 1][4]  # the f of "top of"
    prose.draw.rectangle((x + w + 1, y, x + w + 3, y + 2), "black")
    layout = analyse_page(prose.scan(toned))
    assert len(layout.cutouts) == len(whole) and not layout.page.figures
    assert (times_kept(layout) == prose.ink).all()


def test_a_dark_border_is_dropped(prose):
    text = prose.ink
    prose.draw.rectangle((0, 0, 1299, 1099), outline="black", width=45)
    assert (times_kept(analyse_page(prose.scan())) == text).all()


def test_a_picture_that_bleeds_off_the_page_is_kept(sheet):
    page = sheet()
    page.woodcut(0, 0, 1299, 800)
    page.prose(100, 1200, 900, 3)
    layout = analyse_page(page.scan())
    assert roles(layout) == ["figure", "body"] and kept_but_for_grain(layout, page.ink)


def test_text_runs_around_a_woodcut(sheet):
    page = sheet()
    page.prose(100, 1200, page.prose(100, 700, page.prose(100, 1200, 100, 3), 10), 3)
    page.woodcut(740, 240, 1200, 680)
    layout = analyse_page(page.scan())
    assert roles(layout) == ["body", "figure"] and line_lengths(layout) == lengths_of(page.printed)
    assert kept_but_for_grain(layout, page.ink)


def test_a_dithered_plate_is_one_figure(sheet):
    page = sheet(1300, 1500)
    page.prose(100, 1200, 100, 4)
    ink = page.ink
    ink[400:1400, 100:1200] = np.random.default_rng(0).random((1000, 1100)) < np.linspace(0.05, 0.6, 1100)
    layout = analyse_page(Scan(ink))
    assert roles(layout) == ["body", "figure"]
    assert line_lengths(layout) == lengths_of(page.printed) and (times_kept(layout) == ink).all()


@pytest.mark.parametrize("pitch", [6, 12, 22])
def test_a_halftone_is_one_figure_whatever_its_screen(sheet, pitch):
    page = sheet(1300, 1500)
    page.prose(100, 1200, 100, 4)
    ink, (y, x) = page.ink, np.ogrid[:1000, :1100]
    screen = np.cos((x + y) * 4.44 / pitch) + np.cos((x - y) * 4.44 / pitch)
    ink[400:1400, 100:1200] = screen > 0.7 + 0.9 * np.sin(x / 170) * np.cos(y / 230)
    layout = analyse_page(Scan(ink))
    assert roles(layout) == ["body", "figure"] and line_lengths(layout) == lengths_of(page.printed)


def test_frames_and_rules_leave_their_text_alone(sheet):
    page = sheet()
    page.prose(100, 1200, page.prose(100, 1200, 150, 6) + 60, 6)
    page.draw.rectangle((70, 70, 1230, 1000), outline="black", width=3)
    page.draw.line((400, 440, 900, 440), "black", 3)
    layout = analyse_page(page.scan())
    assert roles(layout) == ["body", "rule", "body", "frame"] and line_lengths(layout) == lengths_of(page.printed)


def test_a_ruled_table_keeps_its_cells_as_text(sheet):
    page = sheet()
    for row in range(8):
        page.draw.line((100, 100 + 60 * row, 1180, 100 + 60 * row), "black", 2)
        for column in range(4):
            page.put(str(1037 * (row + 1) + 211 * column), 150 + 270 * column, 143 + 60 * row)
    for column in range(5):
        page.draw.line((100 + 270 * column, 100, 100 + 270 * column, 580), "black", 2)
    assert line_lengths(analyse_page(page.scan())) == [16] * 8


def test_underlined_words_stay_text(prose):
    prose.draw.line((100, 252, 1200, 252), "black", 2)
    assert line_lengths(analyse_page(prose.scan())) == pytest.approx(lengths_of(prose.printed), abs=1)


def test_a_title_in_large_type_is_text(sheet):
    page = sheet()
    page.centre("MARSH", 250, em=190)
    page.prose(100, 1200, 400, 10)
    assert line_lengths(analyse_page(page.scan())) == lengths_of(page.printed)


def test_rubrics_keep_their_colour_and_figures_their_tone(sheet):
    page = sheet()
    page.put("Here begins the book", 100, 80, colour="#c03020")
    page.prose(100, 1200, 150, 6)
    page.woodcut(300, 500, 900, 1000)
    page.draw.rectangle((400, 600, 500, 700), "#80a0ff")
    layout = analyse_page(page.scan(toned=True))
    colours = layout.cutouts.colour
    assert len(set(colours[:17])) == 1 and not colours[17:].any()
    red, green, blue = int(colours[0]).to_bytes(3)
    assert red > 150 and max(green, blue) < 70 and 0.299 * red + 0.587 * green + 0.114 * blue < 128
    (figure,) = layout.page.figures
    assert open_figure(figure).getpixel((450 - figure.x, 650 - figure.y)) == pytest.approx((128, 160, 255), abs=20)


@pytest.mark.parametrize("gutter", [36, 250])
def test_columns_and_facing_pages_are_read_one_after_the_other(sheet, gutter):
    page = sheet(1600 + gutter, 900)
    page.prose(100, 800, 150, 12)
    page.prose(800 + gutter, 1500 + gutter, 150, 12)
    layout = analyse_page(page.scan())
    assert roles(layout) == ["body", "body"] and line_lengths(layout) == lengths_of(page.printed)


def test_a_numbered_list_is_read_across(sheet):
    page = sheet()
    for number in range(1, 10):
        page.put(f"{number}.", 100, 100 + 50 * number)
        page.prose(180, 1200, 100 + 50 * number, 1)
    assert len(analyse_page(page.scan()).page.lines()) == 9


@given(st.integers(1, 90), st.integers(1, 90), st.floats(0, 1), st.integers(1, 6), st.booleans())
def test_any_ink_at_all_gives_a_consistent_layout(height, width, density, zoom, toned):
    ink = (np.random.default_rng(height).random((height, width)) < density).repeat(zoom, 0).repeat(zoom, 1)
    scan = Scan(ink, np.where(ink, 0, 255).astype(np.uint8) if toned else None)
    layout = analyse_page(scan)
    assert (np.diff(layout.cutouts.line) >= 0).all() and np.isfinite(layout.cutouts.baseline).all()
    assert set(layout.cutouts.line) == set(range(len(layout.page.lines(noise=True))))
    assert toned or (times_kept(layout) <= cv2.dilate(ink.astype(np.uint8), np.ones((3, 3)))).all()
    assert draw_layout(scan, layout).size == ink.shape[::-1]


def test_the_overlay_shows_glyphs_pictures_and_what_was_dropped(sheet):
    page = sheet()
    page.prose(100, 1200, 150, 4)
    page.woodcut(300, 500, 900, 1000)
    page.draw.rectangle((0, 0, 30, 1099), "black")
    image = draw_layout(page.scan(), analyse_page(page.scan()))
    assert image.getpixel((10, 500)) == (255, 144, 144) and image.getpixel((302, 700)) == (176, 64, 208)
    assert {(0, 0, 0), (0, 80, 208)} <= {colour for _, colour in image.crop((100, 100, 1200, 300)).getcolors(9999)}


def test_the_worn_sample_has_its_lines_and_its_figure(sample_pages):
    for page in sample_pages:
        layout = analyse_page(Scan(page.ink))
        assert layout.page.angle == pytest.approx(page.skew, abs=0.1)
        assert len(layout.page.lines()) == len(page.lines)
        assert roles(layout).count("figure") == (page.figure is not None)
        assert len(layout.cutouts) == pytest.approx(len(page.labels), rel=0.04)


def test_a_woodcut_in_a_colour_scan_is_bilevel(sheet):
    page = sheet()
    page.prose(100, 1200, 150, 6)
    page.woodcut(300, 500, 900, 1000)
    (figure,) = analyse_page(page.scan(toned=True)).page.figures
    assert open_figure(figure).mode == "1"


def test_red_strokes_over_black_letters_are_drawn_under_them(prose):
    ink, tone, rubrics = prose.ink, np.array(prose.image), np.zeros((1100, 1300), bool)
    rubrics[120:155, 108:114] = True
    tone[rubrics & ~ink] = 200, 50, 40
    layout = analyse_page(Scan(ink, tone, rubrics=rubrics))
    assert roles(layout) == ["noise", "body"] and line_lengths(layout) == [1, *lengths_of(prose.printed)]
    assert layout.cutouts.colour[0] == 0xCC3333 and not layout.cutouts.colour[1:].any()


def test_a_long_river_is_no_gutter(sheet):
    page = sheet(1500, 1100)
    y = page.prose(100, 1400, 150, 4)
    page.prose(100, 740, y, 9)
    page.prose(752, 1400, y, 9)
    page.prose(100, 1400, y + 9 * 49, 4)
    assert len(analyse_page(page.scan()).page.lines()) == 17


def test_a_quote_and_a_star_do_not_part_a_line(shared):
    scan = sorted((shared / "corpus/books/wandering/pages").iterdir())[88]  # ...of mankind.”* The
    with Image.open(scan) as picture:
        ink = ~np.asarray(picture.convert("1"))
    assert len(analyse_page(Scan(ink[700:1030])).page.lines()) == 6
