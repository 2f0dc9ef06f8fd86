"""What is not lines of the book's letters is kept, and what is not of the book is left out."""

import cv2
import numpy as np
import pytest
from PIL import Image

from docenc.document.model import Book
from docenc.document.pictures import open_figure
from docenc.layout import analyse_page, checking
from docenc.pipeline.pages import PageOptions, read_pages
from docenc.runtime.progress import silent
from docenc.runtime.workers import Workers
from docenc.scans import Scan, find_pages
from docenc.scans.loading import to_scan
from docenc.scans.treatments import pages_to_check
from tests.pages import WORDS, Sheet

PAPER = np.array([238, 226, 198])


def figures(layout, role):
    return [figure for figure in layout.page.figures if figure.role == role]


def glyphs(layout, role="body"):
    roles = np.array([block.role for block in layout.page.blocks for _ in block.lines])
    return int((roles[layout.cutouts.line] == role).sum())


def letters(texts):
    return len("".join(texts).replace(" ", ""))


def holds(figure, left, top, right, bottom):
    return (
        figure.x <= left and figure.y <= top and figure.x + figure.width >= right and figure.y + figure.height >= bottom
    )


def on_paper(picture):
    return (cv2.GaussianBlur(np.asarray(picture, np.float32), (0, 0), 0.7) * PAPER / 255).astype(np.uint8)


def colour_at(figure, x, y):
    return np.array(open_figure(figure).convert("RGB").getpixel((x - figure.x, y - figure.y)))


def leaf(seed, lines=10, width=900, height=900):
    page = Sheet(width, height)
    page.words = iter(np.random.default_rng(seed).choice(WORDS, 4000).tolist())
    page.prose(90, width - 90, 150, lines)
    return page


def read(folder, pictures):
    for number, picture in enumerate(pictures, 1):
        Image.fromarray(np.asarray(picture)).save(folder / f"{number}.png", compress_level=1)
    book = Book()
    read_pages(book, find_pages([folder])[1], PageOptions(), Workers(1), silent, pytest.fail)
    return book


def flower(page, x, y):
    for dx, dy, side in (0, 0, 40), (0, 0, 20), (20, 20, 20), (20, 0, 20), (0, 20, 20):
        page.draw.ellipse((x + dx, y + dy, x + dx + side, y + dy + side), outline="black", width=3)


def test_the_edge_of_a_leaf_on_white_is_no_picture(sheet):
    page = sheet(1700, 1500)
    page.prose(400, 1300, 400, 14)
    page.draw.polygon([(330, 300), (1100, 300), (1100, 304), (352, 326), (336, 1000), (330, 1000)], "black")
    layout = analyse_page(page.scan())
    assert [figure.role for figure in layout.page.figures] == ["noise"] and glyphs(layout) == letters(page.printed)


def test_the_edge_of_a_leaf_is_no_part_of_the_running_head(shared):
    scan = sorted((shared / "corpus" / "books" / "klimius" / "pages").iterdir())[2]
    assert analyse_page(Scan(~np.asarray(Image.open(scan)))).cutouts.boxes[:, 2:].max() < 230


def test_flowers_make_a_headpiece_and_an_initial(sheet):
    page = sheet()
    for x in range(100, 1160, 44):
        flower(page, x, 60)
        flower(page, x, 104)
    for x, y in {(x, y) for x in (100, 144, 188) for y in (270, 314, 358)} - {(144, 314)}:
        flower(page, x, y)
    page.prose(100, 1200, page.prose(250, 1200, 300, 3), 8)
    layout = analyse_page(page.scan())
    assert holds(*figures(layout, "ornament"), 102, 62, 1190, 142) and holds(
        *figures(layout, "initial"), 102, 272, 226, 396
    )
    assert glyphs(layout) == letters(page.printed)


def test_a_formula_is_one_region_with_all_its_signs(sheet):
    page = sheet()
    page.prose(100, 1200, 150, 4)
    page.prose(100, 1200, 560, 4)
    prose = letters(page.printed)
    page.put("P =", 480, 420)
    page.put("mv", 580, 396)
    page.put("2t", 586, 450)
    page.draw.rectangle((572, 407, 650, 409), "black")
    layout = analyse_page(page.scan())
    assert holds(*figures(layout, "as-printed"), 484, 380, 650, 450) and glyphs(layout) == prose
    assert not figures(layout, "noise")


def stave(page, top):
    for y in range(top, top + 70, 14):
        page.draw.line((100, y, 1200, y), "black", 2)
    for note, x in enumerate(range(160, 1150, 90)):
        y = top + 7 * (note * 3 % 8)
        page.draw.ellipse((x, y - 6, x + 18, y + 6), "black")
        page.draw.line((x + 17, y, x + 17, y - 45), "black", 2)


def test_syllables_stay_under_their_notes(sheet):
    page = sheet()
    page.prose(100, 1200, 100, 4)
    page.prose(100, 1200, 640, 4)
    prose = letters(page.printed)
    stave(page, 380)
    for x in range(150, 1100, 180):
        page.put("sing", x, 490)
    layout = analyse_page(page.scan())
    assert holds(*figures(layout, "as-printed"), 101, 340, 1199, 490)
    assert (glyphs(layout), glyphs(layout, "as-printed")) == (prose, 24)


def test_a_page_of_staves_has_no_letters(sheet):
    page = sheet()
    for top in range(150, 1000, 200):
        stave(page, top)
    layout = analyse_page(page.scan())
    assert len(layout.cutouts) == 0 and {figure.role for figure in layout.page.figures} == {"as-printed"}


def test_a_map_is_a_picture_and_its_names_are_part_of_it(sheet):
    page, x = sheet(), np.arange(100, 1201, 10)
    page.draw.rectangle((100, 100, 1200, 1000), outline="black", width=3)
    for y in 250, 500, 750:
        page.draw.line(np.column_stack([x, y + 50 * np.sin(x / 110)]).ravel().tolist(), "black", 2)
        page.put("Long Meadow", y, y + 130)
    layout = analyse_page(page.scan())
    assert holds(*figures(layout, "figure"), 101, 101, 1199, 999) and glyphs(layout, "as-printed") == 30


def test_a_title_page_is_one_region_with_every_line(sheet):
    page = sheet()
    for text, y, em in ("THE HISTORY", 200, 90), ("OF", 300, 36), ("THE OLD MILL", 420, 110), ("LONDON", 800, 44):
        page.centre(text, y, em)
    page.centre("1851", 880, 44)
    layout = analyse_page(page.scan())
    assert np.bincount(layout.cutouts.line).tolist() == [10, 2, 10, 6, 4] and glyphs(layout, "as-printed") == 32


def test_a_chapter_opening_is_no_title_page(sheet):
    page = sheet()
    for text, y, em in (
        ("BOOK THE FIRST", 150, 70),
        ("CHAPTER ONE", 260, 44),
        ("The Mill", 340, 36),
        ("and the Weir", 400, 36),
    ):
        page.centre(text, y, em)
    page.prose(100, 1200, 700, 3)
    assert glyphs(analyse_page(page.scan())) == letters(page.printed)


def test_print_that_fits_no_line_is_kept_and_named(sheet):
    page, label = leaf(0, 10, 1100, 1500), sheet(500, 100)
    label.put("somewhere near", 20, 60)
    page.image.paste(label.image.rotate(50, expand=True, fillcolor="white"), (400, 800))
    layout = analyse_page(page.scan())
    assert layout.page.warnings == (checking.STRAY_PRINT,) and len(figures(layout, "as-printed")) == 1


def test_pale_tints_are_kept_in_their_colours():
    page, colours = leaf(0, 4, 1100, 1300), [(245, 225, 110), (240, 190, 200), (170, 205, 230)]
    pixels = on_paper(page.image)
    for x, colour in zip((150, 450, 750), colours):
        pixels[600:800, x : x + 200] = colour * PAPER / 255
    layout = analyse_page(to_scan(pixels))
    (plate,) = figures(layout, "as-printed")
    assert np.abs([colour_at(plate, x, 700) for x in (250, 550, 850)] - np.array(colours)).max() < 6
    assert layout.page.warnings == (checking.PALE_PICTURE,)


def test_red_keeps_its_hue():
    page = leaf(0)
    page.put("Here he shall stand", 90, 700, colour=(202, 95, 96))
    black, red = sorted(set(analyse_page(page.scan(toned=True)).cutouts.colour.tolist()))
    assert black == 0 and tuple(red.to_bytes(3)) == pytest.approx((153, 76, 76), abs=1)


def test_a_stain_and_a_shadow_are_not_kept():
    y, x = np.mgrid[:900, :900]
    stain = np.exp(-((x - 450) ** 2 + (y - 740) ** 2) / 90**2)[..., None] * [0.1, 0.17, 0.3]
    stain[np.hypot(x - 200, y - 760) < 60] = 0.1, 0.17, 0.3
    layout = analyse_page(to_scan((on_paper(leaf(0).image) * (1 - stain) * (1 - x / 3000)[..., None]).astype(np.uint8)))
    assert not layout.page.warnings and not layout.page.figures


@pytest.mark.parametrize("colour", [(255, 250, 90), (255, 130, 190), (110, 190, 250)])
def test_print_under_a_marker_pen_is_text(colour):
    page = leaf(0)
    pixels = on_paper(page.image)
    pixels[215:310, 200:700] = pixels[215:310, 200:700] * np.divide(colour, 255)
    layout = analyse_page(to_scan(pixels))
    (wash,) = layout.page.figures
    assert glyphs(layout) == pytest.approx(letters(page.printed), abs=2) and not layout.cutouts.colour.any()
    assert wash.role == "noise" and abs(colour_at(wash, 450, 262) - colour).max() < 15


def test_print_under_a_stamp_is_text():
    page, stamp = leaf(0), np.full((900, 900, 3), 255, np.uint8)
    cv2.ellipse(stamp, (450, 350), (220, 120), -15, 0, 360, (130, 100, 190), 5)
    layout = analyse_page(to_scan(on_paper(np.asarray(page.image) * (stamp / 255))))
    assert glyphs(layout) == pytest.approx(letters(page.printed), abs=2)
    assert [(figure.role, figure.media_type) for figure in layout.page.figures] == [("noise", "image/jpeg")]


def test_a_faded_stamp_is_kept():
    page = leaf(0, 6)
    page.draw.ellipse((350, 550, 550, 750), outline=(255, 205, 210), width=10)
    (wash,) = analyse_page(to_scan(on_paper(page.image))).page.figures
    assert wash.role == "noise" and abs(colour_at(wash, 355, 650) - (255, 205, 210)).max() < 20


def test_red_ruling_and_a_painted_initial_leave_the_letters_alone(sheet):
    page = sheet(900, 900)
    page.prose(90, 810, page.prose(192, 810, 150, 2), 11)
    pixels = np.array(page.image)
    for y in range(156, 780, 49):
        pixels[y : y + 2, 80:820] = pixels[y : y + 2, 80:820] * np.array([0.85, 0.6, 0.62])
    pixels[115:205, 90:193] = 120, 40, 50
    layout = analyse_page(to_scan(on_paper(pixels)))
    assert glyphs(layout) == pytest.approx(letters(page.printed), abs=3) and layout.page.treatments == ()
    assert abs(colour_at(*figures(layout, "initial"), 140, 160) - (120, 40, 50)).max() < 15


def test_serifs_that_run_together_are_no_underlining(shared):
    scan = sorted((shared / "corpus" / "books" / "hurlothrumbo" / "pages").iterdir())[0]
    assert analyse_page(Scan(~np.asarray(Image.open(scan)))).page.treatments == ()


def test_wavy_columns_stay_two(sheet):
    page = sheet(1500, 1300)
    for row in range(22):
        sway = round(14 * np.sin(row * 2.1))
        page.prose(80, 715 + sway, 100 + 49 * row, 1)
        page.prose(785 + sway, 1420, 100 + 49 * row, 1)
    assert [len(block.lines) for block in analyse_page(page.scan()).page.blocks] == [22, 22]


def test_a_quote_and_a_mark_stay_on_a_short_last_line(shared):
    scan = sorted((shared / "corpus" / "books" / "wandering" / "pages").iterdir())[35]
    assert len(analyse_page(Scan(~np.asarray(Image.open(scan)))).page.lines()) == 27


def test_a_heading_over_ragged_columns_comes_before_both(sheet):
    page = sheet(1500, 1300)
    page.centre("INDEX", 100)
    for row in range(20):
        page.prose(80, 600, 160 + 49 * row, 1)
        page.prose(770, 1400, 160 + 49 * row, 1)
    layout = analyse_page(page.scan())
    assert [len(block.lines) for block in layout.page.blocks] == [1, 20, 20] and layout.cutouts.boxes[5, 0] < 100


def test_short_columns_are_found_where_the_book_has_them(sheet, tmp_path):
    pages = [sheet(1500, 1000) for _ in range(4)]
    for seed, (page, lines) in enumerate(zip(pages, (17, 17, 17, 5))):
        page.words = leaf(seed, 0).words
        page.prose(80, 733, 100, lines)
        page.prose(767, 1420, 100, lines)
    assert len(analyse_page(pages[3].scan()).page.lines()) == 5
    assert [len(block.lines) for block in read(tmp_path, [~page.ink for page in pages]).pages[3].blocks] == [5, 5]


def test_a_page_scanned_twice_is_named_and_what_is_off_the_leaf_is_no_text(tmp_path):
    pages = [leaf(seed) for seed in (0, 1, 1, 2)]
    pages[3].put("frame number", 300, 890)
    pictures = [page.image.convert("L") for page in pages]
    pictures[2] = pictures[2].rotate(0.8, Image.Resampling.BICUBIC, translate=(9, -6), fillcolor=255)
    book = read(tmp_path, [np.asarray(picture) > 127 for picture in pictures])
    assert pages_to_check(book) == {"shows the same print as page 2": [3]}
    assert [len(page.lines()) for page in book.pages] == [10] * 4


def test_the_pages_of_a_table_are_not_one_page(shared):
    book, refs = Book(), find_pages([shared / "corpus" / "books" / "ledger" / "pages"])[1][:3]
    read_pages(book, refs, PageOptions(), Workers(1), silent, pytest.fail)
    assert pages_to_check(book) == {}


def test_a_cover_keeps_its_colour(sheet, tmp_path):
    cover = sheet(900, 900)
    cover.draw.rectangle((0, 0, 900, 900), (30, 50, 110))
    for y in 300, 380:
        cover.put("THE OLD MILL", 280, y, colour=(230, 200, 110))
    page = read(tmp_path, [cover.image, *(on_paper(leaf(seed, 6).image) for seed in range(3))]).pages[0]
    assert page.warnings == (checking.COVER,) and [item.role for item in page.items] == ["as-printed"]
    assert np.abs(np.asarray(open_figure(page.figures[0]), int) - cover.image).mean() < 3


def test_a_page_in_columns_is_no_spread_for_its_rule(sheet, tmp_path):
    page = sheet(1500, 1100)
    page.prose(80, 700, 120, 19)
    page.prose(800, 1420, 120, 19)
    page.draw.line((750, 90, 750, 1010), "black", 3)
    assert [page.treatments for page in read(tmp_path, [~page.ink]).pages] == [()]
