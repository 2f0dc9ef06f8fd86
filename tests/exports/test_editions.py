"""How the reflowed book sets what is not plain prose, and what it says of itself."""

import pikepdf
import pytest
from lxml import etree

from docenc.document.model import Bookmark, Reading
from docenc.document.storage import save
from docenc.exports import reflow
from docenc.exports.flow.gather import gather
from docenc.exports.flow.parts import SceneBreak
from tests.exports import press
from tests.exports.test_flow import prose, spelt
from tests.exports.test_web import unzipped


@pytest.fixture
def setter():
    setter = press.Press()
    setter.page()
    return setter


def texts(root, path):
    return [" ".join("".join(element.itertext()).split()) for element in root.iterfind(path)]


def test_a_kept_hyphen_joins_and_a_hanging_one_does_not(setter):
    kept, hanging, _ = setter.block("body", "¶twenty-", "five wheat-", "and rye").lines
    kept.keeps_hyphen, hanging.hyphenated = True, False
    assert prose(setter.book) == ["twenty-five wheat- and rye"]


def test_words_that_the_printer_divided_with_no_hyphen_are_joined(setter):
    setter.block("body", "¶so the miller and", *["it was a mil", "ler in the"] * 3)
    assert prose(setter.book) == ["so the miller and" + " it was a miller in the" * 3]


def test_marks_never_part_from_their_words(setter):
    setter.block("body", "¶he ( said **) so")
    assert [word.clings for word in gather(setter.book).words()] == [False, False, True, True, False]


@pytest.mark.parametrize("decoded", [True, False])
def test_each_footnote_finds_its_own_mark(setter, decoded):
    setter.block("body", "¶oats*) and rye**) and", "the wheat†) he sold")
    setter.block("footnote", "¶*)One", "¶**) Two", "¶†) Three", size=0.8)
    for character in "*)†":
        setter.book.prototypes[setter.prototype(character, 0.8)].group = setter.prototype(character)
    words = list(next(gather(setter.book if decoded else press.undecoded(setter.book)).passages()).words())
    assert [len(word.notes) for word in words] == [1, 0, 1, 0, 0, 1, 0, 0]


def test_a_stanza_and_a_paragraph_run_on_over_pages_and_tables(setter):
    setter.block("body", "¶It went")
    setter.page()
    setter.block("table", "¶a|b", "¶c|d")
    setter.page()
    setter.block("body", "on.")
    setter.block("verse", "¶One,", "Two,")
    setter.page()
    setter.block("verse", "Three.", "¶Four.", x=400)
    assert prose(setter.book) == ["It went on.", "a b c d", "One, Two, Three.", "Four."]
    assert list(gather(setter.book).passages())[2].insets == [0, 0, 0]


@pytest.mark.parametrize(("blanks", "breaks"), [({3}, 1), (set(range(8)), 0)])
def test_a_blank_line_is_a_scene_break_unless_all_paragraphs_have_one(setter, blanks, breaks):
    for number in range(8):
        setter.y += press.PITCH * (number in blanks) - press.PITCH // 2
        setter.block("body", "¶one", "two", "three")
    assert sum(isinstance(part, SceneBreak) for part in gather(setter.book).parts) == breaks


def test_a_restored_word_has_an_even_baseline_and_even_spacing(setter):
    first, second = setter.block("body", "¶mill , mill").lines[0].words[::2]
    second[1].y, second[2].x, second[3].x = second[1].y + 4, second[2].x + 5, second[3].x + 5
    rough = [[cast.sort for cast in word.casts[:4]] for word in gather(setter.book).words()]
    setter.book.restored = True
    words = list(gather(setter.book).words())
    assert rough[0] != rough[2] and spelt(words) == "mill, mill"
    assert [cast.sort for cast in words[0].casts[:4]] == [cast.sort for cast in words[1].casts]


def test_a_line_that_curls_into_the_gutter_is_set_level_and_a_raised_mark_is_not(setter):
    line = setter.block("body", "¶stranger came by the old mill 1 and went on").lines[0]
    for place, glyph in enumerate(line.glyphs()[:9]):
        glyph.y -= 3 * (9 - place) // 2
    line.words[6][0].y -= 14
    setter.book.restored = True
    rises = [(cast.sort.text, cast.sort.parts[0][2]) for word in gather(setter.book).words() for cast in word.casts]
    assert [rise for rise in rises if rise[1]] == [("1", 14)]


@pytest.fixture
def edition():
    """Contents, a drop capital, a quotation, a table, stars and a captioned picture; with a PDF's own facts."""
    setter = press.Press()
    setter.page()
    setter.block("contents", "¶The wheel . . . . . 7", "¶The sacks . . . . . 8")
    setter.page()
    setter.block("heading", "¶The wheel", size=1.4)
    setter.block("drop-capital", "A", size=3.4, x=40, y=setter.y - 20)
    setter.block("body", *press.wrapped("stranger came. " + press.STORY))
    setter.block("quotation", "¶So he said.")
    setter.block("scene-break", "* * *")
    for glyph in setter.block("table", "¶Abbey|The widow|215", "of Carter", "¶Black|Stone|8").lines[1].glyphs():
        glyph.x += 300
    setter.block("notice", "¶Town library")
    setter.page()
    setter.block("heading", "¶The sacks", size=1.4)
    setter.figure()
    setter.block("caption", '¶A "wheel".')
    book = setter.book
    book.author, book.bookmarks = "A. <Miller>", [Bookmark("Part <1>", 1), Bookmark("Sacks", 2, 3)]
    for page, label in zip(book.pages, ['v"i', "7", "8"]):
        page.label = label
    return book


def test_the_epub_of_an_edition(edition, tmp_path):
    folder = unzipped(edition, tmp_path)
    front, text, last, navigation, package = (
        etree.parse(folder / name)
        for name in ("text-1.xhtml", "text-2.xhtml", "text-3.xhtml", "contents.xhtml", "package.opf")
    )
    assert texts(front, ".//{*}p") == ["The wheel 7", "The sacks 8"]
    assert [link.get("href") for link in front.iter("{*}a")] == ["text-2.xhtml#page-2", "text-3.xhtml#page-3"]
    assert texts(text, ".//{*}p")[0].startswith("A stranger came") and texts(text, ".//{*}blockquote") == [
        "So he said."
    ]
    assert texts(text, ".//{*}td") == ["Abbey", "The widow of Carter", "215", "Black", "Stone", "8"]
    assert len(text.findall(".//{*}hr")) == 1 and "library" not in "".join(text.getroot().itertext())
    assert last.find(".//{*}img").get("alt") == 'A "wheel".'
    assert texts(navigation, ".//{*}a") == ["Part <1>", "Sacks", 'v"i', "7", "8"]
    assert texts(navigation, ".//{*}li/{*}ol") == ["Sacks"] and texts(package, ".//{*}creator") == ["A. <Miller>"]
    assert texts(package, ".//*[@property='schema:accessModeSufficient']") == ["textual"]
    assert "alternativeText" in texts(package, ".//*[@property='schema:accessibilityFeature']")


def test_an_unread_epub_does_not_claim_to_be_text(edition, tmp_path):
    package = etree.parse(unzipped(press.undecoded(edition), tmp_path) / "package.opf")
    assert texts(package, ".//*[@property='schema:accessModeSufficient']") == ["visual"]


def test_the_pdf_of_an_edition_has_its_own_page_numbers_and_the_sources_bookmarks(edition, tmp_path, call):
    for prototype in edition.prototypes:  # so that no word is hyphenated anew
        prototype.reading = Reading(prototype.reading.text, 0.8)
    reflow(edition, tmp_path / "book.pdf")
    contents, text, *_ = call("pdftotext", "-layout", tmp_path / "book.pdf", "-").split("\f")
    assert contents.replace(".", " ").split()[:6] == ["The", "wheel", "2", "The", "sacks", "3"]
    assert "".join(press.STORY.split()) in "".join(text.replace("A ", "").split())
    with pikepdf.open(tmp_path / "book.pdf") as pdf, pdf.open_outline() as outline:
        (part,) = outline.root
        assert (part.title, [item.title for item in part.children]) == ("Part <1>", ["Sacks"])


def test_reflow_says_what_it_left_out(run, tmp_path):
    save(press.miscellany(), tmp_path / "book.xml")
    command = "reflow", tmp_path / "book.xml", "-o", tmp_path / "book.epub"
    assert "Left out 4 lines (page number 3, running head 1); --left-out lists them." in run(*command).stdout
    assert "page 2\trunning head\tTHE MILLER\n" in run(*command, "--left-out").stdout


def test_latin_words_in_a_right_to_left_book_are_in_the_order_of_typing(tmp_path):
    setter = press.Press("rtl", "ספר", "he")
    setter.page()
    setter.block("body", "¶בעיר kroY weN, של")
    assert texts(etree.parse(unzipped(setter.book, tmp_path) / "text-1.xhtml"), ".//{*}p") == ["בעיר New York, של"]
