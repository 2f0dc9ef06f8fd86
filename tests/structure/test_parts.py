"""Lists, plays, ranks, datelines, facing texts and gaps: as they are found, and as an edition has them."""

import itertools

import pytest
from lxml import etree

from docenc.document.model import Face, Reading
from docenc.document.text import line_text
from docenc.exports.flow.gather import gather
from docenc.exports.folios import printed_numbers
from docenc.structure import revise_structure
from tests.exports.test_editions import texts
from tests.exports.test_flow import prose, spelt
from tests.exports.test_web import unzipped
from tests.structure.forme import LEFT, PITCH, RIGHT, Forme, roles, said
from tests.structure.test_styles import reset

LATIN = "gallia est omnis divisa in partes tres quarum unam incolunt belgae aliam aquitani qui ipsorum lingua celtae"


@pytest.fixture
def forme():
    forme = Forme()
    forme.page()
    return forme


def firsts(book, role):
    """The first word, the level and the label's length of each passage."""
    passages = (passage for passage in gather(book).passages() if passage.role == role)
    return [(spelt(passage.rows[0][:1]), passage.level, passage.label_words) for passage in passages]


@pytest.mark.parametrize("read", [False, True])
def test_a_numbered_list_amid_prose(forme, read):
    forme.prose(4, "as follows:")
    for mark, lines in (("1.", 2), ("2.", 1), ("3.", 3)):
        line = forme.full(x=LEFT + 110) if lines > 1 else forme.put("Pour it in.", LEFT + 110)
        line.words.insert(0, forme.put(mark, LEFT + 50, forme.y).words[0])
        forme.book.pages[-1].items.pop()
        forme.prose(lines - 2, "and so on." * (lines > 1), x=LEFT + 110)
    forme.prose(4, indent=50)
    book = forme.judged(read)
    assert roles(book.pages[0]) == [("body", 5), ("list", 6), ("body", 4)]
    assert firsts(book, "list") == [("1.", 1, 1), ("2.", 1, 1), ("3.", 1, 1)]


def test_a_glossary_runs_on_over_the_page(forme):
    for headword, lines in (("Bolter,", 3), ("Eye,", 1), ("Hopper,", 2), ("Leat,", 1), ("Runner,", 2), ("Toll,", 2)):
        line = forme.put(f"{headword} a hole.") if headword == "Eye," else forme.full(start=headword)
        reset(forme, line.words[0], "DejaVuSerif-Bold.ttf")
        if headword == "Leat,":
            forme.page()
            forme.put("overleaf.", LEFT + 60)
        forme.prose(lines - 2, "left behind." * (lines > 1), x=LEFT + 60)
    book = forme.judged()
    assert [word for word, _, label in firsts(book, "glossary") if label] == [
        "Bolter,",
        "Eye,",
        "Hopper,",
        "Leat,",
        "Runner,",
        "Toll,",
    ]
    assert len(prose(book)) == 6 and prose(book)[3].endswith("overleaf.")


def test_a_dictionary_is_no_play_and_its_guide_words_are_heads():
    forme = Forme()
    for number, guide in enumerate(["AB", "BAR", "COM"], 20):
        forme.page()
        head = forme.put(guide, 300, 110)
        for text, x in ((str(number), None), (guide[::-1], 900)):
            head.words += forme.put(text, x, 110).words
            forme.book.pages[-1].items.pop()
        for ending, form in zip(["ACK,", "ELL,", "ILT,", "OOM,"], ["TAM,", "KEW,"] * 2):
            forme.full(start=guide + ending)
            forme.full(start=form, x=LEFT + 60, end="so,")
            forme.put("said of corn.", LEFT + 60)
    book = forme.judged()
    assert [roles(page) for page in book.pages] == [[("running-head", 1), ("glossary", 12)]] * 3
    assert printed_numbers(book) == ["20", "21", "22"]


def test_an_index_nests_and_is_the_same_when_judged_again(forme, tmp_path):
    forme.prose(6, "The end.")
    forme.page()
    entries = ["Abbey, 16", "Barley, 5, 11", ">its price, 69", ">sold, 16", "Corn, 28", "Dam, 12, 83", "Eels, 4"]
    for entry in entries:
        forme.put(entry.lstrip(">"), LEFT + 35 * entry.startswith(">"))
    book = forme.judged()
    revise_structure(book, {})
    assert [level for _, level, _ in firsts(book, "index")] == [1, 1, 2, 2, 1, 1, 1]
    root = etree.parse(unzipped(book, tmp_path) / "text-1.xhtml")
    assert texts(root, ".//{*}li/{*}ul/{*}li") == ["its price, 69", "sold, 16"]


def test_dirt_in_the_margin_makes_no_list(forme):
    for _ in range(3):
        forme.prose(3, x=LEFT + 80)
        forme.full(x=LEFT + 80).words.insert(0, forme.put("ſ", LEFT, forme.y).words[0])
        forme.book.pages[-1].items.pop()
    forme.prose(3, x=LEFT + 80)
    assert not said(forme.judged(), "list", "glossary")


def test_short_paragraphs_and_couplets_are_no_list(forme):
    for _ in range(4):
        forme.full(start="Then", x=LEFT + 50)
        forme.put("said the miller!")
    forme.page()
    for _ in range(5):
        forme.put("The curfew tolls the knell of day,")
        forme.put("and so I roam.", LEFT + 60)
    assert not said(forme.judged(), "list", "glossary", "index", "speech")


def test_a_play(forme):
    def speech(name, text):
        reset(forme, forme.put(f"{name} {text}", LEFT + 40).words[0], "DejaVuSerif-Italic.ttf")

    forme.put("THE FIRST ACT", None, size=1.4)
    for _ in range(2):
        speech("Miller.", "Who is there at night?")
        reset(forme, forme.full(start="Anna.", x=LEFT + 40).words[0], "DejaVuSerif-Italic.ttf")
        forme.prose(3, "in the stable.")
    reset(forme, forme.put("Enter the Stranger.", None).glyphs(), "DejaVuSerif-Italic.ttf")
    speech("Stranger.", "I can pay.")
    reset(forme, forme.put("[He goes out.", None, right=RIGHT).glyphs(), "DejaVuSerif-Italic.ttf")
    speech("Miller.", "Be gone.")
    book = forme.judged()
    assert [word for word, _, label in firsts(book, "speech") if label == 1] == [
        *["Miller.", "Anna."] * 2,
        "Stranger.",
        "Miller.",
    ]
    directions = [passage for passage in gather(book).passages() if passage.role == "stage-direction"]
    assert [(one.centred, one.at_end) for one in directions] == [(True, False), (False, True)]
    assert said(book, "heading") == ["THE FIRST ACT"]


def test_speakers_on_lines_of_their_own_are_no_headings(forme):
    for name in ["MILLER.", "ANNA."] * 3:
        forme.put(name, None)
        forme.prose(2, "so it is.")
    book = forme.judged()
    assert not said(book, "heading") and [word for word, _, _ in firsts(book, "speech")] == ["MILLER.", "ANNA."] * 3


def heading(forme, text, size):
    forme.y += PITCH
    forme.put(text, None, size=size)
    forme.y += PITCH // 2


def test_headings_are_ranked_and_a_preface_governs_no_chapter(tmp_path):
    forme = Forme()
    for title, size, sections in (("PREFACE", 2.2, 0), ("THE RIVER", 1.7, 2), ("A HOUSE IN TOWN", 1.7, 1)):
        forme.page()
        forme.y += 3 * PITCH
        heading(forme, title, size)
        forme.prose(4, "at last.")
        for name in ("The Upper Waters", "The Salt Marsh")[:sections]:
            heading(forme, name, 1.35)
            forme.prose(4, "at last.")
    book = forme.judged()
    assert [level for _, level, _ in firsts(book, "heading")] == [1, 1, 2, 2, 1, 2]
    book.pages[2].lines()[0].words[1][0].reading = Reading("H", 0.3, "decoder")
    navigation = etree.parse(unzipped(book, tmp_path) / "contents.xhtml").find(".//{*}nav")
    assert texts(navigation, "{*}ol/{*}li/{*}a") == ["PREFACE", "THE RIVER", "Page 3"]
    assert texts(navigation, "{*}ol/{*}li/{*}ol//{*}a") == ["The Upper Waters", "The Salt Marsh", "The Upper Waters"]


def test_the_numerals_of_chapters_are_no_page_numbers():
    forme = Forme()
    for index in range(9):
        forme.page()
        if index % 3 == 1:
            forme.y += 7 * PITCH
            heading(forme, ["IV.", "V.", "VI."][index // 3], 1)
        else:
            forme.put(str(20 + index), y=110)
        forme.prose(6, "at last.")
    assert said(forme.judged(), "heading") == ["IV.", "V.", "VI."]


@pytest.mark.parametrize(
    ("printed", "rows"),
    [
        ("The Legend- - - - -104", ["The Legend", "104"]),
        ("The Legend.|- 9", ["The Legend.", "9"]),
        ("The Legend . . . . 12-14.", ["The Legend", "12-14."]),
        ("Folk-lore", ["Folk-lore"]),
    ],
)
def test_leaders_of_any_form_leave_the_contents(forme, printed, rows):
    forme.block("contents", printed)
    assert list(map(spelt, next(gather(forme.book).passages()).rows)) == rows


def test_a_dateline_keeps_to_the_right(forme):
    forme.prose(5, "your servant.")
    forme.put("Paris, May 4th.", None, right=RIGHT - 40)
    forme.prose(5, indent=50)
    book = forme.judged()
    assert [(spelt(one.words()), one.role) for one in gather(book).passages() if one.at_end] == [
        ("Paris, May 4th.", "dateline")
    ]


def test_contents_whose_numbers_are_lost_stay_contents(forme):
    for place, title in enumerate(["THE LEGEND", "THE UNDYING", "THE SOURCES", "THE MANTLE", "THE WEIRD", "THE RACE"]):
        line = forme.put(title)
        if 1 < place < 5:
            line.words += forme.put(str(10 * place), None, forme.y, right=RIGHT).words
            forme.book.pages[-1].items.pop()
    assert roles(forme.judged().pages[0]) == [("contents", 6)]


def test_a_title_page_keeps_its_imprint(forme):
    forme.put("THE MILL", None, size=2)
    forme.put("A TALE OF FLOUR", None)
    forme.put("1881", None, 1600)
    for number in "234":
        forme.page()
        forme.prose(8)
        forme.put(number, None, 1600)
    assert said(forme.judged(), "page-number") == list("234")


def test_a_long_note_in_the_margin_is_no_part_of_the_text(forme):
    forme.prose(6, right=800)
    forme.y -= 5 * PITCH
    forme.prose(12, x=840, right=1220, size=0.7)
    assert roles(forme.judged().pages[0]) == [("body", 6), ("marginal", 12)]


def test_a_catchword_over_the_footnotes(forme):
    for _ in range(2):
        forme.prose(8, start="Miller")
        forme.put("Miller", None, right=RIGHT)
        forme.put("* That is the man of the old mill.", size=0.75)
        forme.page()
    forme.prose(8, start="Miller")
    assert roles(forme.judged().pages[0]) == [("body", 8), ("footer", 1), ("footnote", 1)]


@pytest.mark.parametrize("facing", [True, False])
def test_no_paragraph_runs_on_from_a_text_into_its_translation(facing):
    forme = Forme()
    sides = [itertools.cycle(LATIN.split()) if facing else forme.words, forme.words]
    for index in range(4):
        forme.page()
        forme.words = sides[index % 2]
        forme.prose(14)
    book = forme.judged()
    assert [page.strand for page in book.pages] == [0, facing] * 2
    assert [("gallia" in text, "miller" in text) for text in prose(book)] == [(True, False)] * facing + [(False, True)]


def numbered(numbers):
    forme = Forme()
    for number in numbers:
        forme.page()
        forme.prose(5)
        forme.put(str(number), None, 1600)
    return forme.judged(read=True)


def test_a_gap_in_the_page_numbers_is_named_once_and_ends_the_sentence():
    book = numbered([12, 13, 16, 17])
    revise_structure(book, {})
    assert [page.warnings for page in book.pages] == [
        (),
        (),
        ("the page numbers jump from 13 to 16: 2 pages are missing",),
        (),
    ]
    assert [passage.continues for passage in gather(book).passages()] == [False, True]


def test_a_misread_digit_is_no_gap():
    assert not any(page.warnings for page in numbered([28, 29, 80, 81, 32, 33]).pages)


def test_every_other_page_is_counted():
    book = numbered([11, 13, "*", 17, 19])
    assert printed_numbers(book) == ["11", "13", "15", "17", "19"]
    assert sum(len(page.warnings) for page in book.pages) == 1 and len(prose(book)) >= 5


def test_a_role_that_the_other_pages_do_not_bear_out_is_doubted():
    forme = Forme()
    for index in range(8):
        forme.page()
        forme.put("THE OLD MILL" if index else "A NEW SONG OF RYE", None, 110 + 400 * (not index))
        forme.y += 450 * (not index)
        forme.prose(6)
    first, *later = (page.blocks[0] for page in forme.judged().pages)
    assert first.role == "heading" and first.confidence < 0.7
    assert {(block.role, block.confidence > 0.7) for block in later} == {("running-head", True)}


def test_a_checked_line_is_left_as_it_is():
    forme = Forme()
    for index in range(4):
        forme.page()
        head = forme.put(f"{20 + index} THE OLD MILL", y=110)
        for glyph in head.glyphs()[2:]:
            glyph.x += 300
        dash = forme.full(end="so-")
        forme.prose(2)
        colon = forme.full(end="said:")
        bare = forme.full(end="mil")
        forme.full(start="ler")
    colon.hyphenated = bare.divided = True
    checked = [head, dash, colon, bare]
    for number, line in enumerate(checked, 100):
        line.id, line.checked = number, line_text(forme.book, line)

    def state():
        return [(line.id, list(map(list, line.words)), line.hyphenated, line.divided) for line in checked]

    before = state()
    book = forme.judged(read=True)
    assert state() == before and all(any(line is other for other in book.pages[3].lines()) for line in checked)
    text = " ".join(prose(book))
    assert text.count("THE OLD MILL") == 1 and "23 THE OLD MILL" in text
    assert (
        text.count("so- ") == 1
        and text.count("said: ") == 4
        and text.endswith(f" mil{line_text(book, book.pages[3].lines()[-1])}")
    )


def test_notes_and_scene_breaks_are_in_the_document(forme):
    forme.prose(3)
    marked = forme.full(end="wheel*")
    forme.put("at last.")
    forme.y += PITCH
    forme.prose(6, indent=50)
    forme.y += PITCH
    note = forme.put("* It was of elm, and very old.", size=0.75)
    lines = forme.judged().pages[0].lines()
    assert note.anchor == (marked.id, len(marked.glyphs()) - 6)
    assert [line.after_break for line in lines[4:7]] == [None, "space", None]


def test_a_decorated_initial_is_a_letter_of_the_text(forme, tmp_path):
    forme.figure(role="initial")
    forme.book.pages[0].figures[0].text = "O"
    forme.block("body", "¶nce the river ran")
    assert texts(etree.parse(unzipped(forme.book, tmp_path) / "text-1.xhtml"), ".//{*}p") == ["Once the river ran"]


def test_the_books_title_is_not_part_of_its_first_chapters_and_the_end_heads_nothing():
    forme = Forme()
    for numeral, name in (("I.", "THE LEGEND"), ("II.", "THE SOURCES"), ("III.", "THE MANTLE")):
        forme.page()
        forme.y += 7 * PITCH
        if numeral == "I.":
            heading(forme, "THE WANDERER", 2.2)
        heading(forme, numeral, 1)
        heading(forme, name, 1)
        forme.prose(6, "at last.")
        forme.page()
        forme.prose(8, "at last.")
    heading(forme, "THE END", 1)
    book = forme.judged()
    assert [(each.level, spelt(each.words)) for each in gather(book).headings()] == [
        (1, "THE WANDERER"),
        (2, "I. THE LEGEND"),
        (2, "II. THE SOURCES"),
        (2, "III. THE MANTLE"),
    ]
    assert prose(book)[-1] == "THE END"


def test_the_word_over_the_page_numbers_is_no_heading(forme):
    heading(forme, "CONTENTS", 1.5)
    forme.put("PAGE", None, right=RIGHT, size=0.7)
    for place, title in enumerate(["The legend", "The undying", "The sources", "The mantle"], 1):
        forme.put(title).words += forme.put(str(10 * place), None, forme.y, right=RIGHT).words
        forme.book.pages[-1].items.pop()
    assert roles(forme.judged().pages[0]) == [("heading", 1), ("dateline", 1), ("contents", 4)]


def test_a_centred_note_whose_star_is_in_pieces(forme):
    forme.prose(10)
    forme.y += PITCH // 4
    forme.put("''' From the translation by Bohn.", None, size=0.8)
    assert roles(forme.judged().pages[0]) == [("body", 10), ("footnote", 1)]


@pytest.mark.parametrize(("restored", "role"), [(False, "body"), (True, "footnote")])
def test_a_restored_book_keeps_a_note_whose_letters_have_grown(forme, restored, role):
    forme.prose(8)
    forme.put("see the first chapter.", role="footnote")
    forme.book.restored, forme.book.faces = restored, [Face(21)]
    assert said(forme.judged(read=True), role)[-1] == "see the first chapter."


def test_a_note_close_under_the_text_is_known_by_its_dagger(forme):
    forme.prose(10)
    forme.full(start="†", size=0.8)
    forme.put("and so on.", size=0.8)
    assert roles(forme.judged(read=True).pages[0]) == [("body", 10), ("footnote", 2)]
