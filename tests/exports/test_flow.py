import pytest

from docenc.exports.flow.gather import gather
from docenc.exports.flow.parts import Illustration, PageStart, Passage
from docenc.exports.folios import printed_numbers
from tests.exports import press


def spelt(words):
    return " ".join("".join(cast.sort.text for cast in word.casts) for word in words)


def prose(book):
    return [spelt(passage.words()) for passage in gather(book).passages()]


def test_paragraphs_run_on_and_hyphens_go_unless_they_belong():
    assert (
        "A well-known carter came with an extraordinary load, and he too was well-known to every sparrow there."
        in prose(press.miscellany())
    )


def test_an_undecoded_book_keeps_its_compounds_by_their_shapes():
    book = press.miscellany()
    read = [len(word.casts) for word in gather(book).words()]
    unread = [len(word.casts) for word in gather(press.undecoded(book)).words()]
    assert sum(unread) == sum(read) + 1  # the m in two pieces


def test_only_the_old_pages_furniture_is_left_behind():
    book = press.miscellany()
    kept = [id(cast.lead) for word in gather(book).words() for cast in word.casts]
    assert len(kept) == len(set(kept))
    left = [
        (block.role, "".join(book.reading(g).text for line in block.lines for g in line.glyphs() if id(g) not in kept))
        for page in book.pages
        for block in page.blocks
    ]
    assert [entry for entry in left if entry[1]] == [
        ("body", "-"),
        ("page-number", "11"),
        ("noise", "."),
        ("running-head", "THEMILLER"),
        ("page-number", "12"),
        ("page-number", "15"),
    ]


def test_notes_figures_and_pages_keep_their_places():
    flow = gather(press.miscellany())
    notes = {spelt([word]): note.role for word in flow.words() for note in word.notes}
    assert notes == {"nce": "marginal", "night.*": "footnote"}
    assert [spelt([word]) for word in flow.words() if word.pages == (1,)] == ["extraordinary"]
    assert [part.page for part in flow.parts if isinstance(part, PageStart)] == [0, 2, 3, 4]
    place, picture = next((place, part) for place, part in enumerate(flow.parts) if isinstance(part, Illustration))
    assert spelt(flow.parts[place - 1].words()).endswith("sparrow there.")
    assert spelt(picture.caption[0].words()) == "The wheel."


@pytest.mark.parametrize(
    ("lines", "text"),
    [
        (["¶un-", "der-", "stood it"], ["understood it"]),
        (["¶set a -", "part"], ["set a - part"]),
        (["¶-", "alone"], ["- alone"]),
        (["¶cut off-", "¶New"], ["cut off-", "New"]),
    ],
)
def test_odd_hyphens(lines, text):
    setter = press.Press()
    setter.page()
    setter.block("body", *lines)
    assert prose(setter.book) == text


@pytest.mark.parametrize("decoded", [True, False])
def test_a_colon_that_is_marked_as_a_hyphen_is_not_lost(decoded):
    setter = press.Press()
    setter.page()
    setter.block("body", "¶a-", "e said:", "go").lines[1].hyphenated = True
    book = setter.book if decoded else press.undecoded(setter.book)
    assert [len(word.casts) for word in gather(book).words()] == [2, 5, 2]


def test_no_paragraph_runs_across_a_missing_page():
    setter = press.Press()
    for text in ("¶be-", None, "fore"):
        setter.page(missing=None if text else "lost")
        if text:
            setter.block("body", text)
    assert prose(setter.book) == ["be-", "fore"]


@pytest.mark.parametrize("decoded", [True, False])
def test_spaced_punctuation_clings_to_its_word(decoded):
    setter = press.Press()
    setter.page()
    setter.block("body", *["a mot ; a"] * 20)
    words = list(gather(setter.book if decoded else press.undecoded(setter.book)).words())
    assert [word.clings for word in words[:4]] == [False, False, True, False]


def test_centred_lines_stay_centred():
    setter = press.Press()
    setter.page()
    setter.block("body", "¶mmmm", x=450)
    setter.block("body", "m" * 20)
    setter.block("verse", "mmmm", x=450).lines += setter.block("noise", "m" * 12, x=298).lines
    assert [passage.centred for passage in gather(setter.book).passages()] == [True, False, True]


def test_a_drop_capital_never_passes_other_text():
    setter = press.Press()
    setter.page()
    for role, text in (("drop-capital", "I"), ("heading", "T is"), ("body", "so")):
        setter.block(role, text)
    assert spelt(gather(setter.book).words()) == "I T is so"


@pytest.mark.parametrize(("rest", "alone"), [("man", True), ("fter", False)])
def test_a_drop_capital_may_be_a_word(rest, alone):
    setter = press.Press()
    setter.page()
    setter.block("drop-capital", "A", size=2)
    setter.block("body", f"¶{rest} a man ran")
    (passage,) = (part for part in gather(setter.book).parts if isinstance(part, Passage))
    assert passage.initial_is_word == alone


@pytest.mark.parametrize(
    ("printed", "labels"),
    [
        ("ix x _ 2 3 9 5 _", "ix x [3] 2 3 4 5 6"),
        ("_ _ _", "1 2 3"),
        ("_ _ 2 3", "[1] 1 2 3"),
        ("7 8 _ _ 9 10", "7 8 [3] [4] 9 10"),
    ],
)
def test_printed_numbers(printed, labels):
    setter = press.Press()
    for number in printed.split():
        setter.page()
        setter.block("page-number", number)
    assert printed_numbers(setter.book) == labels.split()


@pytest.mark.parametrize(
    ("after", "thin", "text"), [("ci", 1, "celle-ci"), ("ci", 0, "celle- ci"), ("et", 1, "celle- et")]
)
def test_a_thin_space_after_a_hyphen_goes(after, thin, text):
    forme = press.Press()
    forme.page()
    (line,) = forme.block("body", f"¶de la mer à celle- {after}").lines
    for glyph in line.words[-1]:
        glyph.x -= 7 * thin
    before, last = list(gather(forme.book).words())[-2:]
    assert spelt([before]) + last.space + spelt([last]) == text
