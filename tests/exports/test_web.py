import io
import zipfile

import pytest
from lxml import etree
from PIL import Image

from docenc.document.model import Reading
from docenc.exports import export
from docenc.rendering.drawing import render_page
from tests.exports import press

PHONE = {"width": 360, "height": 700}


def patchy():
    """Mostly read, with an unread letter and hostile text."""
    book = press.miscellany()
    book.title = press.HOSTILE
    for prototype in book.prototypes:
        prototype.reading = {"k": None, "z": Reading("<b>"), "&": Reading("</p>")}.get(
            prototype.reading.text, prototype.reading
        )
    return book


def unzipped(book, tmp_path):
    export(book, tmp_path / "book.epub")
    with zipfile.ZipFile(tmp_path / "book.epub") as archive:
        archive.extractall(tmp_path)
    return tmp_path / "book"


@pytest.fixture
def opened(page, tmp_path):
    def open_(book, view="Reflowed"):
        export(book, tmp_path / "book.html")
        page.goto((tmp_path / "book.html").as_uri())
        page.get_by_role("radio", name=view).check()
        page.evaluate("Promise.all([...document.fonts].map(font => font.load()))")
        return page

    return open_


def picture(element):
    return Image.open(io.BytesIO(element.screenshot()))


@pytest.mark.parametrize("make", [patchy, lambda: press.undecoded(press.hebrew())])
def test_epubcheck(make, tool, call, tmp_path):
    export(make(), tmp_path / "book.epub")
    with open(tool("epubcheck"), "rb") as program:
        command = (
            ["java", "-XX:TieredStopAtLevel=1", "-jar", tool("epubcheck")]
            if program.read(2) == b"PK"
            else ["epubcheck"]
        )
    assert "No errors or warnings" in call(*command, tmp_path / "book.epub")


def test_an_epub_is_readable_without_its_font(tmp_path):
    folder = unzipped(press.miscellany(), tmp_path)
    first, second = ("".join(etree.parse(folder / f"text-{n}.xhtml").getroot()[1].itertext()) for n in (1, 2))
    assert "first wheel" in first and "an extra\xadordinary load" in first and press.STORY in second
    contents, pages = etree.parse(folder / "contents.xhtml").iter("{*}nav")
    assert [link.text for link in contents.iter("{*}a")] == ["CHAPTER ONE", "CHAPTER TWO"]
    assert [link.text for link in pages.iter("{*}a")] == ["11", "12", "13", "14", "15"]
    assert sorted(Image.open(path).size for path in folder.glob("figure-*"))[0] == (200, 300)  # the sideways one


def test_an_unread_letter_among_read_ones_is_a_drawing(tmp_path):
    text = etree.parse(unzipped(patchy(), tmp_path) / "text-2.xhtml")
    assert max("".join(text.getroot().itertext())) < "\ue000"
    assert len(text.findall(".//{*}svg")) == press.STORY.count("k")


@pytest.mark.parametrize("view", ["Reflowed", "Facsimile"])
def test_the_readings_can_be_found_copied_and_heard(view, opened):
    page = opened(press.miscellany(), view)
    assert page.evaluate("find('first wheel turned')")
    assert page.evaluate("getSelection().toString()") == "first wheel turned"
    assert not page.evaluate("find('first wheel turned')"), "the hidden view has no hits"
    heard = page.context.new_cdp_session(page).send("Accessibility.getFullAXTree")["nodes"]
    names = "".join(node.get("name", {}).get("value", "") for node in heard if not node["ignored"])
    assert "daughter" in names and max(names) < "\ue000"


@pytest.mark.parametrize("view", ["Reflowed", "Facsimile"])
def test_it_fits_a_phone_and_needs_nothing_else(view, opened, page):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.set_viewport_size(PHONE)
    opened(patchy(), view)
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    assert page.title() == press.HOSTILE and page.locator("script").count() == 1
    assert len([url for url in requests if not url.startswith("data:")]) == 1


def test_changing_the_view_keeps_the_place(opened, page):
    page.set_viewport_size(PHONE)
    opened(press.novel(12))
    page.get_by_label("Go to").select_option("page-8")
    page.wait_for_function("Math.abs(document.getElementById('page-8').getBoundingClientRect().top - 64) < 40")
    page.get_by_role("radio", name="Facsimile").check()
    assert page.locator("#sheet-8").bounding_box()["y"] == pytest.approx(64, abs=5)


def test_both_views_work_without_the_script(browser, tmp_path):
    export(press.novel(1), tmp_path / "book.html")
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto((tmp_path / "book.html").as_uri())
        views = page.locator("#reflowed"), page.locator("#facsimile")
        assert [view.is_visible() for view in views] == [True, False]
        page.get_by_role("radio", name="Facsimile").check()
        assert [view.is_visible() for view in views] == [False, True]


def test_the_facsimile_looks_as_render_draws_it(small_fonts, opened, page, stray_ink):
    book = press.miscellany()
    page.set_viewport_size({"width": 2000, "height": 2000})
    opened(book, "Facsimile")
    for index in (1, 4):
        page.add_style_tag(content=f"header{{display:none}} #facsimile section{{width:{book.pages[index].width}px}}")
        assert stray_ink(picture(page.locator(f"#sheet-{index + 1} > div")), render_page(book, book.pages[index])) < 20


@pytest.mark.parametrize("split", [False, True])
def test_a_wrong_reading_never_changes_what_is_shown(split, opened, request, stray_ink):
    if split:
        request.getfixturevalue("small_fonts")
    setter = press.Press()
    setter.page()
    setter.block("body", "¶the ﬁrst cheese once kept by a miller")
    shown = picture(opened(press.undecoded(setter.book)).locator("#reflowed p"))
    for (character, _), index in setter.prototypes.items():
        setter.book.prototypes[index].reading = Reading(
            {"c": "e", "o": "e", "ﬁ": "fi", "m": "fi", "k": "é"}.get(character, character)
        )
        setter.book.prototypes[index].group = 0  # nor does a wrong group
    paragraph = opened(setter.book).locator("#reflowed p")
    assert paragraph.inner_text() == "the first eheese enee éept by a fiiller"
    assert stray_ink(picture(paragraph), shown) == 0


def test_right_to_left_words_stand_as_printed_read_or_not(opened, stray_ink):
    paragraph = opened(press.hebrew()).locator("#reflowed p")
    assert paragraph.inner_text().endswith("בשנת 1948 של אור גדול")
    read = picture(paragraph)
    assert stray_ink(picture(opened(press.undecoded(press.hebrew())).locator("#reflowed p")), read) == 0


def test_browsers_draw_the_svg_pages(page, stray_ink, tmp_path):
    book = patchy()
    export(book, tmp_path, "svg")
    page.set_viewport_size({"width": 1300, "height": 1800})
    page.goto((tmp_path / "0002.svg").as_uri())
    page.evaluate("document.documentElement.style = 'width:1300px;height:1800px'")
    assert stray_ink(picture(page), render_page(book, book.pages[1])) == 0
