import json
import re
import unicodedata

import pytest

from docenc.document.model import Block, Book, Glyph, Line, Page, Prototype, Reading
from docenc.document.storage import load, save
from docenc.errors import UsageError
from docenc.geometry.outline import Outline
from docenc.reading.search import Index


def book_of(*pages, language="en", direction="ltr"):
    """A read book of 10-pixel squares. A line that begins with # is a running head; ? is a glyph with no reading."""
    book, numbers = Book(language=language, direction=direction), {}

    def glyph(sign, column, row):
        if sign not in numbers:
            numbers[sign] = len(book.prototypes)
            reading = None if sign == "?" else Reading(sign, 1.0, "decoder")
            book.prototypes.append(Prototype(Outline("m0 0h40v40h-40z"), 48, numbers[sign], reading))
        return Glyph(numbers[sign], 100 + 12 * column, 100 + 30 * row)

    for text in pages:
        book.pages.append(Page(1000, 1000))
        for row, typed in enumerate(text.splitlines()):
            words = re.finditer(r"[^\s#]+", typed)
            line = Line([[glyph(sign, word.start() + i, row) for i, sign in enumerate(word[0])] for word in words])
            book.pages[-1].items.append(Block("running-head" if typed[0] == "#" else "body", [line]))
    return book


def found(book, query, **options):
    return [hit.text for hit in Index(book).find(query, **options)]


@pytest.mark.parametrize(
    ("printed", "query"),
    [("House", "hOUSE"), ("ſuſpect", "suspect"), ("ﬁrſt", "first"), ("Cæsar", "caesar"), ("déjà", "deja")],
)
def test_case_long_s_ligatures_and_accents_are_forgiven(printed, query):
    assert found(book_of(f"the “{printed},” said"), query, exact=True) == [printed]


def test_a_hit_has_its_page_box_and_context():
    (hit,) = Index(book_of("nothing here", "one\nthe old mill, they say")).find("mill")
    assert (hit.page, hit.box) == (1, (196, 120, 242, 130))
    assert (hit.before, hit.after, hit.exact) == ("nothing here one the old ", ", they say", True)


def test_a_word_is_found_across_a_page_break_and_a_running_head():
    (hit,) = Index(book_of("the enchan-", "#A TALE\nter came")).find("enchanter came")
    assert [page for page, _ in hit.parts] == [0, 1]


def test_a_word_split_without_a_hyphen_is_found_but_two_real_words_are_not_one():
    assert found(book_of("in pecto\nribus omnium"), "pectoribus") == ["pecto ribus"]
    assert found(book_of("went in to see"), "into", exact=True) == []


def test_a_wrong_letter_is_forgiven_unless_it_makes_another_word():
    book = book_of("a house, a horse, a hovse and a ho?se")
    assert [(hit.glyphs[0].x, hit.exact) for hit in Index(book).find("house")] == [
        (124, True),
        (340, False),
        (484, False),
    ]
    assert found(book, "house", exact=True) == ["house"]


def test_a_mistyped_query_finds_the_word_but_a_number_must_be_right():
    book = book_of("the enchanter in 1683")
    assert found(book, "enchamter") == ["enchanter"]
    assert found(book, "1688") == []


def test_numbers_in_a_right_to_left_book_are_sought_as_typed():
    assert found(book_of("שנת 8491", language="he", direction="rtl"), "1948") == ["1948"]


def test_a_query_without_letters_is_refused():
    with pytest.raises(UsageError, match="no letter"):
        found(book_of("a, b"), ",")


def places_of(word, sample_pages):
    """The page and the middle of the first letter of each time that the sample prints the word unbroken."""
    for number, page in enumerate(sample_pages):
        labels = [label for label in page.labels for _ in unicodedata.normalize("NFKC", label.text)]
        text = unicodedata.normalize("NFKC", page.text)
        for match in re.finditer(rf"(?<![\w-])(?<!-\n){word}(?![\w-])", text):
            label = labels[len("".join(text[: match.start()].split()))]
            yield number, label.x + label.w / 2, label.y + label.h / 2


def covers(hit, place):
    page, x, y = place
    return hit.page == page and hit.box[0] <= x <= hit.box[2] and hit.box[1] <= y <= hit.box[3]


@pytest.mark.parametrize("word", ["the", "and", "was", "water"])
def test_an_example_finds_its_word_in_an_unread_book(sample_book, sample_pages, word):
    places = list(places_of(word, sample_pages))
    hits = Index(sample_book).like_point(*places[1])
    right = sum(any(covers(hit, place) for hit in hits) for place in places)
    assert right >= 0.9 * len(places)
    assert len(hits) - right <= 0.05 * len(hits) + 1


def test_an_example_needs_no_groups(sample_book, sample_pages):
    for index, prototype in enumerate(sample_book.prototypes):
        prototype.group = index
    places = list(places_of("and", sample_pages))
    hits = Index(sample_book).like_point(*places[0])
    assert sum(any(covers(hit, place) for hit in hits) for place in places) >= 0.9 * len(places)


def test_the_command_prints_hits_as_lines_or_json(run, tmp_path):
    save(book_of("the old mill"), tmp_path / "book.xml")
    assert run("search", tmp_path / "book.xml", "old", "mill").stdout == "1\t148,90,242,100\tthe [old mill]\n"
    (hit,) = json.loads(run("search", tmp_path / "book.xml", "Mill", "--json").stdout)
    assert (hit["page"], hit["box"], hit["text"], hit["before"]) == (1, [196, 90, 242, 100], "mill", "the old ")


def test_the_command_searches_by_example(run, sample_document, sample_pages):
    page, x, y = next(places_of("water", sample_pages))
    hits = json.loads(run("search", sample_document, f"--like={page + 1}:{x},{y}", "--json").stdout)
    assert len(hits) == len(Index(load(sample_document)).like_point(page, x, y)) > 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "either"),
        (["mill"], "has no readings"),
        (["--like", "1,2"], "such as"),
        (["--like", "99:5,5"], "no page 99"),
        (["--like", "1:5,5"], "no word at 5,5"),
    ],
)
def test_the_command_says_what_is_wrong(run, sample_document, arguments, cause):
    assert cause in run("search", sample_document, *arguments, status=2).stderr


def test_an_empty_book_has_no_hits():
    assert Index(Book()).find("word") == []


@pytest.mark.parametrize(
    ("language", "printed", "query"),
    [
        ("la", "tẽpꝰ", "tempus"),
        ("la", "ꝓpter", "propter"),
        ("la", "uirũqꝫ", "virumque"),
        ("fr", "ꝯmencemẽt", "commencement"),
        ("fr", "⁊", "et"),
        ("fr", "luy", "lui"),
        ("de", "vnd", "und"),
        ("en", "vvith", "with"),
        ("de", "uͤber", "über"),
        ("ru", "мѣстахъ", "местах"),
        ("grc", "λόγῳ", "λογω"),
    ],
)
def test_the_full_and_the_modern_word_are_found(language, printed, query):
    assert found(book_of(f"1 {printed} 2", language=language), query, exact=True) == [printed]


def test_the_spelling_is_learnt_from_the_book():
    old = book_of("eſtoit parloit faiſoit diſoit eſtre meſme teſte beſte eſtat eſté eſcrit pouuoit", language="fr")
    assert found(old, "était", exact=True) == ["eſtoit"]
    assert found(book_of("il eſtoit la", language="fr"), "était", exact=True) == []


def test_a_letter_with_a_tilde_is_no_abbreviation_where_the_language_has_it():
    assert found(book_of("são e sano", language="pt"), "sano", exact=True) == ["sano"]


def test_a_hyphen_that_belongs_to_the_word_is_kept():
    book = book_of("a well-\ndressed man")
    first = book.pages[0].lines()[0]
    first.hyphenated = first.keeps_hyphen = True
    assert found(book, "dressed", exact=True) == ["dressed"]
    assert found(book, "well-dressed", exact=True) == ["well-dressed"]


def test_latin_words_in_hebrew_are_a_phrase():
    book = book_of("אדם kroY weN, חיוני", language="he", direction="rtl")
    (hit,) = Index(book).find("New York", exact=True)
    assert (hit.before, hit.text, hit.after) == ("אדם ", "New York", ", חיוני")


def test_the_users_equivalents_find_each_other():
    book = book_of("an ḃean ⁊ an bhean, bean b\u0307ean", language="ga")
    index = Index(book, [("bh", "ḃ"), ("⁊", "agus")])
    assert [hit.text for hit in index.find("Bhean", exact=True)] == ["ḃean", "bhean", "ḃean"]
    assert [hit.text for hit in index.find("ḃean", exact=True)] == ["ḃean", "bhean", "bean", "ḃean"]
    assert [hit.text for hit in index.find("bhean agus an")] == ["ḃean ⁊ an"]
    assert found(book, "bhean", exact=True) == ["bhean"]


def test_equivalents_come_from_flags_and_files(run, tmp_path):
    save(book_of("ḃí ṁac"), tmp_path / "book.xml")
    (rules := tmp_path / "irish.txt").write_text("# lenition\r\nmh\tṁ\r\n", encoding="utf-16")
    assert "[ḃí ṁac]" in run("search", tmp_path / "book.xml", "bhi mhac", "--same=bh=ḃ", "--equivalents", rules).stdout
    rules.write_text("bh = b\nmh\n")
    assert "line 2" in run("search", tmp_path / "book.xml", "x", "--equivalents", rules, status=3).stderr


def test_a_checked_line_and_a_divided_word_are_found_as_typed():
    book = book_of("the rnill of wa\nter")
    book.pages[0].lines()[0].checked, book.pages[0].lines()[0].divided = "the mill of wa", True
    assert found(book, "mill of water", exact=True) == ["mill of water"]
