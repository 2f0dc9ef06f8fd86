"""Spoilt scans give the lines and glyphs of the clean page, and the document can still find them on the scan."""

import cv2
import numpy as np
import pytest
from lxml import etree
from PIL import Image

import docenc
from docenc.document.model import Book
from docenc.exports import export
from docenc.layout import analyse_page
from docenc.layout.vertical import is_vertical
from docenc.pipeline.pages import PageOptions, read_pages
from docenc.runtime.progress import silent
from docenc.runtime.workers import Workers
from docenc.scans import Scan, find_pages, load_page
from docenc.scans.loading import to_scan
from docenc.verification.comparing import verify
from tests.pages import Sheet

WIDTH, HEIGHT, LINES = 900, 1100, 17
LEFT, RIGHT, FIRST, LEADING = 90, 810, 150, 49


@pytest.fixture(scope="module")
def leaves():
    """Four pages in grey, and how many glyphs each has."""
    sheets = [Sheet(WIDTH, HEIGHT) for _ in range(4)]
    for sheet in sheets:
        sheet.words = sheets[0].words
        sheet.prose(LEFT, RIGHT, FIRST, LINES - 1, last="the end.")
    counts = [len("".join(sheet.printed).replace(" ", "")) for sheet in sheets]
    return [np.array(sheet.image.convert("L")) for sheet in sheets], counts


def save(folder, pictures, **options):
    for number, picture in enumerate(pictures, 1):
        Image.fromarray(picture).save(folder / f"{number}.png", compress_level=1, **options)
    return folder


@pytest.fixture
def read(tmp_path):
    """The pages of these pictures, and the glyphs in the text of each."""

    def pages(*pictures, **options):
        book, refs = Book(), find_pages([save(tmp_path, pictures)])[1]
        glyphs = read_pages(book, refs, PageOptions(**options), Workers(1), silent, pytest.fail)[0]
        owner = [
            n if b.role == "body" else -1 for n, page in enumerate(book.pages) for b in page.blocks for _ in b.lines
        ]
        return book.pages, [int((np.array(owner)[glyphs.line] == n).sum()) for n in range(len(book.pages))]

    return pages


def curl_map(x, y):
    """From a photograph to its page: the camera is tilted, and the leaf dips towards its right edge."""
    depth = 1 + 0.00022 * (y - 600)
    u, v = 450 + (x - 520) / depth, 550 + (y - 600) / depth
    dip = (u.clip(0) / WIDTH) ** 5
    return u + 45 * dip, v - 55 * dip


def photographed(grey):
    x, y = np.meshgrid(np.arange(1040, dtype=np.float32), np.arange(1240, dtype=np.float32))
    return cv2.remap((grey * 0.7 + 40).astype(np.uint8), *curl_map(x, y), cv2.INTER_LINEAR, borderValue=60)


def spread(left, right, fold=True):
    shade = 1 - 0.8 * fold * np.exp(-abs(np.arange(2 * WIDTH) - WIDTH) / 20)
    return (np.hstack([left, right]) * shade).astype(np.uint8)


def test_ordinary_pages_keep_their_frames(leaves, read):
    pages, counts = read(*leaves[0][:2], leaves[0][2] > 127)
    assert [(page.width, page.height, page.mesh, page.treatments) for page in pages] == [(WIDTH, HEIGHT, None, ())] * 3
    assert counts == pytest.approx(leaves[1][:3], abs=3)


def test_a_curled_page_is_flattened_back_to_the_leaf(leaves, read):
    (page,), counts = read(photographed(leaves[0][0]))
    assert page.treatments == ("flattened",) and len(page.lines()) == LINES
    assert counts == pytest.approx(leaves[1][:1], rel=0.02)
    flat = np.stack(np.meshgrid(np.linspace(0, page.width, 30), np.linspace(0, page.height, 30)), 2).reshape(-1, 2)
    true = np.column_stack(curl_map(*np.array([page.source_point(*point) for point in flat]).T))
    text = ((true > (LEFT, FIRST)) & (true < (RIGHT, FIRST + (LINES - 2) * LEADING))).all(1)
    for axis in (0, 1):
        scale, shift = np.polyfit(flat[text, axis], true[text, axis], 1)
        assert abs(scale * flat[text, axis] + shift - true[text, axis]).max() < 4


def test_photographs_from_two_distances_get_one_scale(leaves, read):
    near, far = (photographed(grey) for grey in leaves[0][:2])
    pages = read(near, cv2.resize(far, None, fx=0.85, fy=0.85, interpolation=cv2.INTER_AREA))[0]
    steps = [
        np.ptp(curl_map(*np.array([p.source_point(300, y) for y in (300, 700)]).T / f)[1])
        for p, f in zip(pages, (1, 0.85))
    ]
    assert steps[0] == pytest.approx(steps[1], rel=0.015)


@pytest.mark.parametrize(("fold", "turns"), [(True, 0), (False, 0), (True, 1), (True, 2)])
def test_a_spread_gives_its_left_page_and_then_its_right(fold, turns, leaves, read):
    pages, counts = read(np.rot90(spread(*leaves[0][:2], fold), turns))
    assert all("split" in page.treatments for page in pages) and counts == pytest.approx(leaves[1][:2], abs=3)
    middles = [page.source_point(page.width / 2, page.height / 2)[turns % 2] for page in pages]
    assert middles == pytest.approx([WIDTH / 2, 1.5 * WIDTH][:: -1 if turns else 1], abs=20)


def test_a_book_read_from_the_right_starts_with_the_right_page(leaves, read):
    mirrored = spread(*leaves[0][:2])[:, ::-1]
    for pages in read(mirrored)[0], read(spread(*leaves[0][:2]), direction="rtl")[0]:
        assert pages[0].source_point(0, 0)[0] > pages[1].source_point(0, 0)[0]


def test_a_blank_spread_is_split_among_others(leaves, read):
    blank = np.full_like(leaves[0][0], 255)
    assert len(read(spread(*leaves[0][:2], False) > 127, spread(blank, blank, False) > 127)[0]) == 4


def test_two_columns_on_a_wide_page_are_no_spread(read):
    sheet = Sheet(1500, 1100)
    sheet.prose(80, 720, 150, 16), sheet.prose(780, 1420, 150, 16)
    sheet.draw.line((750, 120, 750, 900), "black", 2)
    assert len(read(~sheet.ink)[0]) == 1


def test_text_set_in_a_funnel_is_not_flattened(read):
    sheet = Sheet(1300, 900)
    for row in range(12):
        sheet.prose(90 + 25 * row, 1210 - 25 * row, FIRST + LEADING * row, 1)
    assert read(~sheet.ink)[0][0].mesh is None


def test_flags_turn_splitting_and_flattening_off(leaves, read):
    pages = read(spread(*leaves[0][:2]), photographed(leaves[0][2]), split=False, flatten=False)[0]
    assert [(page.mesh, page.treatments) for page in pages] == [(None, ()), (None, ("curled",))]


def test_a_page_upside_down_is_found_by_its_letters_alone(read):
    sheets = [Sheet(WIDTH, 700, font="DejaVuSans.ttf") for _ in range(3)]
    for sheet in sheets:  # capitals have no accents, and neither rise nor descend
        sheet.words = map(str.upper, sheet.words)
        for row in range(10):
            sheet.put(" ".join(next(sheet.words) for _ in range(6))[:26].replace(".", ""), LEFT, 100 + LEADING * row)
    pages = read(~sheets[0].ink, ~np.rot90(sheets[1].ink, 2), ~sheets[2].ink)[0]
    assert [(round(page.angle), page.treatments) for page in pages] == [(0, ()), (180, ("turned",)), (0, ())]


def test_another_resolution_is_rescaled_and_larger_type_is_not(leaves, read):
    large = Sheet(WIDTH, HEIGHT, em=54)
    large.prose(LEFT, RIGHT, FIRST, 10)
    finer = cv2.resize(leaves[0][2], None, fx=1.5, fy=1.5, interpolation=cv2.INTER_CUBIC)
    pages = read(leaves[0][0] > 127, leaves[0][1] > 127, finer > 127, ~large.ink)[0]
    assert [page.treatments for page in pages] == [(), (), ("reduced",), ()]
    assert (pages[2].height, pages[2].source_size) == (pytest.approx(HEIGHT, rel=0.015), finer.shape[::-1])


def test_a_small_grey_scan_is_enlarged_with_a_warning(leaves, read):
    (page,), counts = read(cv2.resize(leaves[0][0], None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA))
    assert page.treatments == ("enlarged", "small-type") and page.width >= WIDTH
    assert counts == pytest.approx(leaves[1][:1], rel=0.03)


def same_glyphs(layout, clean, slack):
    """Whether nearly every glyph of the clean page is found in its place."""
    found, wanted = layout.cutouts.boxes, analyse_page(to_scan(clean)).cutouts.boxes
    return len(found) == len(wanted) and (abs(found - wanted).max(1) <= slack).mean() > 0.98


@pytest.mark.parametrize("depth", [2, 6, 11])
def test_underlining_is_kept_apart_from_the_letters(depth, leaves):
    grey, x = leaves[0][0].copy(), np.arange(LEFT, RIGHT, 10)
    for row, end in (2, RIGHT), (3, RIGHT), (8, 330):
        points = np.column_stack([x, FIRST + row * LEADING + depth + 1.5 * np.sin(x / 70)])[x <= end]
        cv2.polylines(grey, [points.round().astype(np.int32)], False, 0, 2)
    layout = analyse_page(Scan(grey < 128))
    assert layout.page.treatments == ("underlining",) and same_glyphs(layout, leaves[0][0] > 127, 5)
    assert {figure.role for figure in layout.page.figures} == {"noise"}


def test_a_frame_and_the_joins_of_a_cursive_script_are_no_underlining(leaves):
    grey = leaves[0][0].copy()
    cv2.rectangle(grey, (LEFT - 10, FIRST + 16 * LEADING - 35), (270, FIRST + 16 * LEADING + 9), 0, 2)
    grey[FIRST - 3 : FIRST, 200:330] = 0
    assert analyse_page(Scan(grey < 128)).page.treatments == ()


@pytest.mark.parametrize("toned", [False, True])
def test_letters_are_freed_from_a_black_edge(toned, leaves, read):
    grey = leaves[0][0].copy()
    grey[:, : LEFT + 3] = 0
    (page,), counts = read(grey if toned else grey > 127)
    assert "black-edge" in page.treatments and counts == pytest.approx(leaves[1][:1], abs=3)
    assert max(figure.height for figure in page.figures) == HEIGHT


@pytest.mark.parametrize("side", [0, 1])
def test_a_strip_of_the_facing_page_is_no_text(side, leaves, read):
    own, other = leaves[0][:2]
    (page,), counts = read(np.hstack([own, other[:, :260]] if side else [other[:, -260:], own]) > 127)
    assert [block.role for block in page.blocks] == ["body", "notice"] and counts == leaves[1][:1]


def test_the_strip_beside_a_curled_page_is_cut_off(leaves, read):
    photograph = np.hstack(
        [photographed(leaves[0][0])[:, :960], np.pad(leaves[0][1], ((140, 0), (0, 0)), "edge")[:, :300]]
    )
    (page,), counts = read(photograph)
    assert page.treatments == ("facing-strip", "flattened") and counts == pytest.approx(leaves[1][:1], rel=0.02)


def test_numbers_at_the_edge_of_a_close_crop_stay_text(sheet):
    page = sheet(900, 700)
    for row in range(12):
        page.put("The chapter of the mill", 4, 60 + 50 * row), page.put(str(100 + 17 * row), 822, 60 + 50 * row)
    assert {block.role for block in analyse_page(page.scan()).page.blocks} == {"body"}


def test_a_notice_up_the_margin_stays_in_the_picture(leaves, sheet):
    notice, grey = sheet(900, 40, em=24, font="DejaVuSans.ttf"), leaves[0][0].copy()
    notice.put("Made for a reader of the town library", 10, 28)
    grey[100:1000, :40] = np.rot90(np.asarray(notice.image.convert("L")))
    layout = analyse_page(Scan(grey < 128, grey))
    assert max(figure.height for figure in layout.page.figures) > 450 and len(layout.cutouts) == leaves[1][0]


@pytest.mark.parametrize("toned", [False, True])
def test_a_panel_of_light_type_is_inverted(toned, leaves):
    grey = leaves[0][0].copy()
    panel = np.s_[FIRST + 3 * LEADING + 13 : FIRST + 6 * LEADING + 13, LEFT - 20 : RIGHT + 20]
    grey[panel] = 255 - grey[panel]
    spoilt, clean = (picture if toned else picture > 127 for picture in (grey, leaves[0][0]))
    assert same_glyphs(analyse_page(to_scan(spoilt)), clean, 2)


def test_the_document_finds_its_glyphs_on_the_scans(leaves, run, tmp_path):
    (scans := tmp_path / "scans").mkdir()
    pictures = [photographed(leaves[0][0]), spread(*leaves[0][1:3])]
    said = run("encode", save(scans, pictures), "-o", tmp_path / "book.xml", "-j", 1, "--lang", "French").output
    assert "Pages to look at:\n  2-3: cut from a spread\n  1: flattened" in said
    book = docenc.load(tmp_path / "book.xml")
    result = verify(book, [scans])
    assert book.language == "fr" and result.pages == 3 and result.agrees

    export(book, tmp_path / "alto", "alto")
    for path, number in zip(sorted((tmp_path / "alto").iterdir()), (0, 1, 1), strict=True):
        alto, picture = etree.parse(path), pictures[number]
        assert alto.findtext(".//{*}fileName") == f"{number + 1}.png"
        assert int(alto.find(".//{*}Page").get("WIDTH")) == picture.shape[1]
        boxes = [[int(g.get(key)) for key in ("HPOS", "VPOS", "WIDTH", "HEIGHT")] for g in alto.iter("{*}Glyph")]
        inked = [(picture[y : y + h, x : x + w] < 128).mean() for x, y, w, h in boxes]
        assert np.quantile(inked, 0.02) > 0.12


def test_dithered_strokes_are_closed_and_plain_ones_are_left(sheet):
    page = sheet(1500, 700, em=64)
    for row in range(6):
        page.put("The miller counted the sacks of meal", 60, 90 + 100 * row)
    ink = np.asarray(page.image.convert("L")) < 128
    rows, columns = np.indices(ink.shape)
    plain, dithered = (analyse_page(Scan(shown)) for shown in (ink, ink & ((rows + 2 * columns) % 3 > 0)))
    assert (plain.page.treatments, dithered.page.treatments) == ((), ("dithered",))
    assert len(dithered.cutouts) == len(plain.cutouts)


@pytest.mark.parametrize(
    ("name", "turns", "vertical"), [("zongmu", 0, True), ("hebrew", 1, False), ("ledger", 1, False)]
)
def test_letters_on_their_side_are_no_columns_of_characters(shared, name, turns, vertical):
    ink = load_page(find_pages([shared / "corpus" / "books" / name / "pages"])[1][2]).ink
    assert is_vertical(Scan(np.rot90(ink, turns).copy())) == vertical
