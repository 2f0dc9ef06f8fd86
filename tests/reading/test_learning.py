"""What is learnt from corrections, what may replace a reading, and the reader that is kept."""

import io
import pickle

import numpy as np
import pytest

from docenc.document.model import Reading
from docenc.document.storage import load, save
from docenc.document.text import line_text, page_text
from docenc.language.lexicon import normalised
from docenc.language.spelling import Spelling
from docenc.letters.inheritance import inherit_readings
from docenc.letters.strips import make_strip
from docenc.reading import decode
from docenc.reading.checking import check_line
from docenc.reading.corrections import Corrections
from docenc.reading.cryptogram.signs import Signs
from docenc.reading.foreign import foreign_pages, leave_foreign_unread
from docenc.reading.ligatures import settle_ligatures
from docenc.reading.polling import close_tight_gaps, poll
from docenc.reading.recogniser.optical import OpticalModel
from docenc.reading.recogniser.saving import pack_reader, unpack_reader
from docenc.reading.recogniser.typed import Charset
from docenc.reading.recording import ReadLine, record
from docenc.reading.revising import only_better


def read_as(book, number, said, confidence=0.9, source="decoder"):
    """A line in which each glyph says one character of `said`, and _ is nothing."""
    line = book.pages[0].lines()[number]
    readings = [Reading(char.strip("_"), confidence, source) for char in said.replace(" ", "")]
    return ReadLine(line, readings, [not place for word in said.split() for place in range(len(word))])


def text_of(read):
    return "".join(" " * start + reading.text for start, reading in zip(read.starts, read.readings)).strip()


def corrections_of(book, number, before, typed):
    return Corrections(book, [(read_as(book, number, typed, 1.0, "person"), read_as(book, number, before).readings)])


def test_two_like_corrections_carry_over_and_one_casts_doubt(printed):
    book = printed("vv k\nv k u")
    carried = corrections_of(book, 0, "vv h", "uu k").carried_to(read_as(book, 1, "v h u"))
    assert text_of(carried) == "u h u"
    assert [reading.confidence for reading in carried.readings] == [0.75, 0.33, 0.9]


@pytest.mark.parametrize(
    ("old", "new", "sure", "kept"),
    [(0.5, "cot", 0.85, "cot"), (0.7, "cot", 0.85, "cat"), (0.7, "cet", 0.85, "cet"), (0.85, "cet", 0.99, "cat")],
)
def test_a_reading_changes_only_for_a_surer_one_and_sooner_if_a_person_made_that_change(printed, old, new, sure, kept):
    book = printed("a\ncat")
    better = only_better(read_as(book, 1, "cat", old), read_as(book, 1, new, sure), corrections_of(book, 0, "a", "e"))
    assert text_of(better) == kept


def test_recording_some_lines_leaves_the_text_of_the_others(printed):
    book = printed("lll\nl")
    record(book, [read_as(book, 0, "lll"), read_as(book, 1, "l")])
    record(book, [read_as(book, 0, "III")])
    assert page_text(book, book.pages[0]) == "III\nl\n"


def test_a_whole_letter_is_not_swallowed_by_its_neighbour(printed):
    book = printed("me me me me deme")
    poll(book, [read := read_as(book, 0, "me me me me dem_")])
    assert text_of(read) == "me me me me deme"


def test_a_word_is_not_split_where_the_print_has_no_gap(printed):
    book = printed("inwendig")
    read = read_as(book, 0, "in wen Dig")
    close_tight_gaps([read], {id(read.line): np.full(8, -7.0)})
    assert text_of(read) == "inwen Dig"


def test_a_ligature_that_each_word_reads_otherwise_is_found(printed):
    words = ["setzen", "sitzen", "batzen", "jetzt", "platz", "katze"]
    book = printed(" ".join(words).replace("tz", "ß"))
    signs = Signs(Spelling(normalised(dict.fromkeys([*words, "sehen", "bauen", "plan"], 1)), 0.1), ["tz"], "de")
    settle_ligatures(book, [read := read_as(book, 0, "sehen siden bauen jeit plan kaue")], signs)
    assert text_of(read) == " ".join(words)


def test_a_page_in_another_script_is_left_unread_and_named(printed):
    english, other = "these words were read with care\n" * 30, "бвгджз ийклпф цчшщъы\n" * 5
    book = printed(english + other)
    junk = "xqzrtl mmbvqk wpzzxt".replace(" ", "") * 5
    for page, text, sure in zip(book.pages, ("".join(english.split()), junk), (0.99, 0.6)):
        for glyph, char in zip(page.glyphs(), text):
            book.prototypes[glyph.prototype].reading = Reading(char, sure, "decoder")
    leave_foreign_unread(book, dict.fromkeys(english.split(), 0.1), {})
    assert not any(map(book.reading, book.pages[1].glyphs()))
    assert line_text(book, book.pages[0].lines()[0]) == "these words were read with care"
    assert list(foreign_pages(book).values()) == [[2]]


def test_a_book_that_is_not_read_has_no_known_words(printed):
    assert decode(printed("бвг джз ийк лпф"), "en", shapes=False).known_words == 0


def test_a_saved_reader_sees_as_before_and_takes_new_signs(printed, tmp_path):
    book, charset = printed("abc"), Charset("abc")
    first, grown = OpticalModel(len(charset)), OpticalModel(len(charset) + 2)
    book.reader = pack_reader(charset, first, "")
    save(book, tmp_path / "b.xml")
    saved = unpack_reader(load(tmp_path / "b.xml").reader)
    grown.take(saved.arrays)
    strip = make_strip(book, book.pages[0].lines()[0])
    seen = grown.look(strip)[:, : 2 * len(charset)]
    assert saved.signs == charset.texts
    assert seen / seen.sum(1, keepdims=True) == pytest.approx(first.look(strip), abs=1e-3)
    save(printed("other"), tmp_path / "b.xml")
    assert not (tmp_path / "b.xml.reader").exists()


def test_a_damaged_or_pickled_reader_is_not_loaded(tmp_path):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "ran").touch, ()

    np.savez(stream := io.BytesIO(), signs=np.array([Trap()], object))
    whole = pack_reader(Charset("a"), OpticalModel(3), "")
    assert [unpack_reader(data) for data in (stream.getvalue(), pickle.dumps(Trap()), whole[:-900])] == [None] * 3
    assert not (tmp_path / "ran").exists()


def test_corrections_of_doubtful_glyphs_do_not_carry_over_to_sure_ones(printed):
    book = printed("nn\nn")
    corrections = Corrections(book, [(read_as(book, 0, "mm", 1.0, "person"), read_as(book, 0, "nn", 0.4).readings)])
    assert [text_of(corrections.carried_to(read_as(book, 1, "n", sure))) for sure in (0.45, 0.9)] == ["m", "n"]


def test_the_next_volume_takes_corrections_and_the_reader(printed):
    first, second = printed("vow"), printed("wov")
    record(first, [read_as(first, 0, "vow")])
    first.reader = b"trained"
    check_line(first, first.pages[0].lines()[0], "uow")
    inherit_readings(second, first)
    assert (page_text(second, second.pages[0]), second.reader) == ("wou\n", b"trained")
