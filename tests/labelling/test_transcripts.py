import csv
import re
import unicodedata

import pytest
from rapidfuzz.distance import Levenshtein

from docenc.document.model import Reading
from docenc.document.storage import load, save
from docenc.document.text import page_text
from docenc.reading import teaching
from docenc.reading.recogniser import practice


def plain(text):
    text = re.sub(r"-\n", "", unicodedata.normalize("NFKC", text))
    return " ".join(text.split())


def accuracy(truth, read):
    return Levenshtein.normalized_similarity(plain(truth), plain(read))


@pytest.fixture(scope="module", autouse=True)
def short_lessons():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(teaching, "ALIGNING_LESSONS", (150, 250))
        patch.setattr(practice, "MOST_ROUNDS", 1)
        yield


@pytest.fixture(scope="module")
def labelled(run, sample_document, sample_pages, tmp_path_factory):
    """Four pages of the sample before and after the command. Page 3 is typed as printed, but for one slip, one word
    left out and one put in. Page 4 is typed as one paragraph without its running head, and saved as UTF-16.
    The typist has a MUFI letter for k, and q with a combining tilde for y."""
    folder, book = tmp_path_factory.mktemp("label"), load(sample_document)
    del book.pages[4:]
    book.pages[0].lines()[5].words[0][0].reading = Reading("<mine>")
    save(book, folder / "book.xml")
    third = sample_pages[2].text.replace(" the ", " thx ", 1).replace(" and ", " ", 1).replace(" was ", " was not ", 1)
    fourth = plain("".join(line.text + "\n" for line in sample_pages[3].lines if line.role == "body"))
    (folder / "3.txt").write_text(third.replace("k", "\ue8bf").replace("y", "q\u0303"), encoding="utf-8")
    (folder / "4.txt").write_text(fourth.replace("k", "\ue8bf").replace("y", "q\u0303"), encoding="utf-16")
    given = [f"--transcript={page}={folder / f'{page}.txt'}" for page in (3, 4)]
    result = run("label", folder / "book.xml", *given, "-o", folder / "out.xml")
    return book, load(folder / "out.xml"), result


def text_of(book, page):
    return page_text(book, book.pages[page]).replace("\ue8bf", "k").replace("q\u0303", "y")


def test_two_typed_pages_read_the_others(labelled, sample_pages):
    _, book, result = labelled
    assert min(accuracy(sample_pages[page].text, text_of(book, page)) for page in (0, 1)) > 0.94
    assert "found on page 4" in result.stdout


def test_typed_pages_read_as_printed_despite_slips_and_missing_line_breaks(labelled, sample_pages):
    _, book, _ = labelled
    assert accuracy(sample_pages[2].text, text_of(book, 2)) > 0.99
    assert accuracy(sample_pages[3].text, text_of(book, 3)) > 0.98
    assert "thx" not in text_of(book, 2)
    assert text_of(book, 2).count(" and ") == sample_pages[2].text.count(" and ")


def test_any_unicode_is_a_label(labelled):
    text = page_text(labelled[1], labelled[1].pages[0])
    assert "q\u0303" in text and "\ue8bf" in text


def test_a_persons_reading_stays_and_nothing_moves(labelled):
    before, after, _ = labelled
    assert after.pages[0].lines()[5].words[0][0].reading == Reading("<mine>")
    assert [(g.prototype, g.x, g.y) for g in after.glyphs()] == [(g.prototype, g.x, g.y) for g in before.glyphs()]


def test_only_shapes_on_the_typed_pages_claim_the_transcript(labelled):
    _, book, _ = labelled
    typed = {glyph.prototype for page in book.pages[2:] for glyph in page.glyphs()}
    claimed = {n for n, p in enumerate(book.prototypes) if p.reading and p.reading.source == "transcript"}
    assert claimed and claimed <= typed


def test_another_pages_text_is_refused_and_nothing_written(run, sample_document, sample_pages, tmp_path):
    (tmp_path / "p.txt").write_text(sample_pages[3].text, encoding="utf-8")
    result = run("label", sample_document, f"--transcript=3={tmp_path / 'p.txt'}", "-o", tmp_path / "o.xml", status=3)
    assert "p.txt: does not fit page 3" in result.stderr
    assert not (tmp_path / "o.xml").exists()


@pytest.mark.parametrize(
    ("argument", "text", "status", "cause"),
    [
        ("--lang=en", "", 2, "give --transcript"),
        ("--transcript=1=FILE --lang=Old_French", "a", 2, "such as French"),
        ("--transcript=1=", "a", 2, "write the page and its file"),
        ("--transcript=FILE --transcript=FILE", "a", 2, "one text of the whole book"),
        ("--transcript=FILE", " ", 3, "p.txt: is empty"),
        ("--transcript=FILE --differences=FILE", "a", 2, "ends in .tsv"),
        ("--transcript=99=FILE", "a", 2, "no page 99"),
        ("--transcript=0=FILE", "a", 2, "no page 0"),
        ("--transcript=1=FILE", " \n", 3, "p.txt: is empty"),
        ("--transcript=1=FILE", "The road to the mill", 3, "16 letters are too few"),
        ("--transcript=1=FILE.gone", "", 3, "cannot be read"),
        ("--transcript=1=FILE", "word " * 20_000, 3, "80,000 letters"),
        ("--transcript=1=FILE", "שלום עולם", 3, "8 letters are too few"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_arguments_are_named(run, sample_document, tmp_path, argument, text, status, cause):
    (tmp_path / "p.txt").write_text(text, encoding="utf-8")
    arguments = [part.replace("FILE", str(tmp_path / "p.txt")) for part in argument.split()]
    assert cause in run("label", sample_document, *arguments, "-o", tmp_path / "o.xml", status=status).stderr


def test_one_text_finds_its_place_in_an_unread_book(run, sample_document, sample_pages, tmp_path):
    """The text has a page before those of the book, and lacks the book's last."""
    book = load(sample_document)
    book.pages = book.pages[2:5]
    save(book, tmp_path / "book.xml")
    (tmp_path / "all.txt").write_text(plain("".join(page.text for page in sample_pages[1:4])), encoding="utf-8")
    result = run(
        "label", tmp_path / "book.xml", "--transcript", tmp_path / "all.txt", "--differences", tmp_path / "d.tsv"
    )
    book = load(tmp_path / "book.xml")
    assert min(accuracy(sample_pages[2 + n].text, page_text(book, book.pages[n])) for n in (0, 1)) > 0.99
    assert "found on 2 of 3 pages; read without it: 3" in result.stdout
    listed = csv.DictReader((tmp_path / "d.tsv").read_text("utf-8-sig").splitlines(), delimiter="\t")
    assert " ".join(plain(sample_pages[1].text).split()[10:30]) in next(listed)["text"]


def test_the_command_takes_a_table(run, sample_document, tmp_path):
    (tmp_path / "t.csv").write_text("prototype;label\n3;=\n", encoding="utf-8")
    run("label", sample_document, "--table", tmp_path / "t.csv", "-o", tmp_path / "o.xml")
    assert load(tmp_path / "o.xml").prototypes[3].reading == Reading("=")


def test_occurrences_outvote_an_engines_mistakes(run, sample_document, sample_pages, tmp_path):
    """The hOCR has a box for each line, at half the scan's size, and one e in twelve read as c."""
    book = load(sample_document)
    book.pages = book.pages[2:4]
    save(book, tmp_path / "book.xml")
    (tmp_path / "ocr").mkdir()
    for page, truth in zip(book.pages, sample_pages[2:4]):
        labels, spans, count = iter(truth.labels), [], 0
        for line in truth.lines:
            own, text = [], plain(line.text)
            while len(plain("".join(label.text for label in own))) < len(text.replace(" ", "")):
                own.append(next(labels))
            box = min(g.x for g in own), min(g.y for g in own), max(g.x + g.w for g in own), max(g.y + g.h for g in own)
            text = "".join("c" if c == "e" and (count := count + 1) % 12 == 0 else c for c in text)
            spans.append(f"<span class=ocr_line title='bbox {' '.join(str(v // 2) for v in box)}'>{text}</span>")
        frame = f"<div class=ocr_page title='bbox 0 0 {page.width // 2} {page.height // 2}'>"
        (tmp_path / "ocr" / f"{book.sources[page.source].name}.hocr").write_text(frame + "".join(spans), "utf-8")
    run("label", tmp_path / "book.xml", "--ocr", tmp_path / "ocr")
    book = load(tmp_path / "book.xml")
    assert accuracy(sample_pages[2].text, page_text(book, book.pages[0])) > 0.996
    assert "ocr" in {prototype.reading.source for prototype in book.prototypes if prototype.reading}
