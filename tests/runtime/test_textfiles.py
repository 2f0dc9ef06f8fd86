import unicodedata

import pytest

from docenc.errors import InputError
from docenc.runtime.textfiles import read_text

FRENCH = "L’été dernier, le cœur du théâtre\nétait déjà fermé.\n"


def read(tmp_path, data, **options):
    path = tmp_path / "typed.txt"
    path.write_bytes(data)
    return read_text(path, **options)


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("text", [FRENCH, "שלום עולם\n", "a\n", "q\u0303 \ue8bf \U000f0000\n"])
def test_unicode_forms_are_read_without_a_warning(tmp_path, text, encoding, mark):
    assert read(tmp_path, (mark + text).encode(encoding), warn=pytest.fail) == text


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (FRENCH, "cp1252"),
        (FRENCH, "mac-roman"),
        ("Größe und Übermut für Bäume\n", "cp850"),
        ("Zażółć gęślą jaźń, proszę się śmiać\n", "cp1250"),
        ("Все люди рождаются свободными\n", "cp1251"),
        ("Все люди рождаются свободными\n", "koi8-r"),
        ("Όλοι οι άνθρωποι είναι ελεύθεροι\n", "cp1253"),
        ("כל בני אדם נולדו בני חורין\n", "cp1255"),
        ("verû quæ lætitia planè\n", "cp1252"),
    ],
)
def test_a_code_page_is_found_and_named(tmp_path, text, encoding):
    warnings = []
    assert read(tmp_path, text.encode(encoding), warn=warnings.append) == text
    assert encoding in warnings[0]


@pytest.mark.parametrize("end", ["\r\n", "\r", "\r\r\n", "\u2028"])
def test_line_ends_and_accents_are_evened(tmp_path, end):
    assert read(tmp_path, unicodedata.normalize("NFD", FRENCH).replace("\n", end).encode() + b"\x1a") == FRENCH


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"PK\x03\x04....", "Word"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "UTF-8"),
        (FRENCH.encode() + b"caf\xe9\n", "line 3"),
    ],
)
def test_what_is_not_text_is_refused_by_name(tmp_path, data, cause):
    with pytest.raises(InputError, match=f"typed.txt.*{cause}"):
        read(tmp_path, data)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match="absent.txt: cannot be read"):
        read_text(tmp_path / "absent.txt")


def test_a_stray_nul_does_not_make_a_file_utf16(tmp_path):
    assert read(tmp_path, FRENCH.replace("fermé", "fermé\0").encode()) == FRENCH


@pytest.mark.parametrize(
    ("saved", "meant"),
    [
        ("well\x1eknown", "well-known"),
        ("en\x1fchanter", "en\xadchanter"),
        ("en\ufffechanter", "en-\nchanter"),
        ("en\ufffe\r\nchanter", "en-\nchanter"),
        ("en\x02chanter", "en-\nchanter"),
    ],
)
def test_the_hyphens_of_word_and_pdfium_are_hyphens(tmp_path, saved, meant):
    (tmp_path / "p.txt").write_bytes(saved.encode())
    assert read_text(tmp_path / "p.txt") == meant


def test_a_refused_character_is_named_with_its_line(tmp_path):
    (tmp_path / "p.txt").write_bytes(b"one\r\ntwo\rth\x07ree")
    with pytest.raises(InputError, match=r"line 3 has the control character U\+0007"):
        read_text(tmp_path / "p.txt")
