import ots
import pytest
import uharfbuzz
from fontTools.pens.recordingPen import DecomposingRecordingPen
from fontTools.ttLib import TTFont
from lxml import etree

from docenc.document.codes import character
from docenc.document.model import Reading
from docenc.document.storage import save
from docenc.exports import export
from tests.exports import press


def shaped(path, text, **features):
    """The advance of each glyph that the text is set with."""
    buffer = uharfbuzz.Buffer()
    buffer.add_str(text)
    buffer.guess_segment_properties()
    uharfbuzz.shape(uharfbuzz.Font(uharfbuzz.Face(path.read_bytes())), buffer, features)
    assert all(glyph.codepoint for glyph in buffer.glyph_infos)
    return [place.x_advance for place in buffer.glyph_positions]


def test_an_alphabet_of_several_fonts_gives_several_files(small_fonts, tmp_path):
    book = press.novel(1)
    export(book, tmp_path / "book.otf")
    export(book, tmp_path / "book.svg")
    fonts = [TTFont(tmp_path / name) for name in ("book.otf", "book-2.otf", "book-3.otf")]
    points = [chr(point) for font in fonts for point in font.getBestCmap() if point > 0xFF]
    assert points == [character(index) for index in range(len(book.prototypes))]
    assert len({font["name"].getDebugName(1) for font in fonts}) == 3
    outlines = [glyph.get("d") for glyph in etree.parse(tmp_path / "book.svg").iterfind(".//{*}glyph[@d]")]
    assert outlines == [prototype.outline.path for prototype in book.prototypes]


@pytest.mark.parametrize("suffix", [".otf", ".ttf", ".woff2"])
@pytest.mark.parametrize("make", [press.miscellany, press.hebrew, lambda: press.undecoded(press.hebrew())])
def test_the_typing_font_passes_the_sanitizer(suffix, make, tmp_path):
    export(make(), tmp_path / f"type{suffix}", "typing-font")
    assert ots.sanitize(str(tmp_path / f"type{suffix}"), capture_output=True).returncode == 0


def test_typing_gives_the_bodys_letters_and_its_true_ligatures(tmp_path):
    setter, path = press.Press(), tmp_path / "type.otf"
    setter.page()
    setter.block("heading", "eeeeeeeeeeee", size=2)
    setter.block("body", "ﬁne ﬁt if the hen then W q ñ ‘")
    for prototype in setter.book.prototypes:
        prototype.reading = Reading(prototype.reading.text)
    setter.book.prototypes[setter.prototype("W")].reading = Reading("th")  # letters that once touched
    setter.book.prototypes[setter.prototype("ñ")].reading = Reading("q\u0303")
    export(setter.book, path, "typing-font")

    def advances(characters):
        return [setter.book.prototypes[setter.prototype(c)].advance for c in characters]

    assert shaped(path, "fine") == shaped(path, "ﬁne") == advances("ﬁne")
    assert shaped(path, "“") == [sum(advances("‘‘"))]
    assert shaped(path, "the") == advances("the")
    assert shaped(path, "the", dlig=True) == advances("We")
    assert shaped(path, "q\u0303") == advances("ñ")


def typed_letters(book, tmp_path):
    export(book, tmp_path / "type.ttf")
    return set(map(chr, TTFont(tmp_path / "type.ttf").getBestCmap())) - set(" \xa0")


def test_a_doubtful_reading_gives_no_letter(tmp_path):
    setter = press.Press()
    setter.page()
    setter.block("body", "a, aa,")
    setter.book.prototypes[1].reading = Reading("k", 0.85, "decoder")
    assert typed_letters(setter.book, tmp_path) == {"a"}


def test_a_letter_is_not_taken_from_the_shape_of_another_or_from_one_word(tmp_path):
    setter = press.Press()
    setter.page()
    line = setter.block("body", "Ea Eb Eab Eba Eaa Ebb EEa EEb Q").lines[0]
    line.words[0][0].reading = line.words[1][0].reading = Reading("C", 0.99, "decoder")
    assert typed_letters(setter.book, tmp_path) == set("Eab")


def test_italics_and_larger_type_stay_out_of_the_font(tmp_path):
    setter = press.Press()
    setter.page()
    setter.block("heading", "KLM MLK", size=1.6)
    for glyph in setter.block("body", "AB BA", "za zb").lines[1].glyphs():
        glyph.styles = ("italic",)
    assert typed_letters(setter.book, tmp_path) == set("AB")


def test_the_command_says_what_the_font_lacks(run, tmp_path):
    save(press.novel(2), tmp_path / "book.xml")
    lacking = run("export", tmp_path / "book.xml", "-o", tmp_path / "type.ttf").stderr.partition("read: ")[2].split()
    assert set("Qqz7?") <= set(lacking) and not set("aeiou,") & set(lacking)


def test_a_letter_in_pieces_is_typed_whole(tmp_path):
    setter = press.Press()
    setter.page()
    (word,) = setter.block("body", "rn").lines[0].words
    word[0].reading, word[1].reading = Reading("m"), Reading("")
    export(setter.book, tmp_path / "type.ttf")
    font = TTFont(tmp_path / "type.ttf")
    font.getGlyphSet()[font.getBestCmap()[ord("m")]].draw(pen := DecomposingRecordingPen(font.getGlyphSet()))
    assert [command for command, _ in pen.value].count("moveTo") == 2


def test_two_signs_that_are_read_as_one_stop_yield_to_the_true_one(tmp_path):
    setter = press.Press()
    setter.page()
    setter.block("body", "a… b… ab… a? b?")
    setter.book.prototypes[setter.prototype("…")].reading = Reading("?", 0.99, "decoder")
    export(setter.book, tmp_path / "type.ttf")
    assert shaped(tmp_path / "type.ttf", "?") == [setter.book.prototypes[setter.prototype("?")].advance]
