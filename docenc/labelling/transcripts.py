"""Label a book from the typed text of a few of its pages, or from one text of the whole."""

from collections.abc import Mapping
from pathlib import Path

from docenc.document.model import Book
from docenc.errors import InputError, UsageError
from docenc.labelling.differences import Disagreement, differences
from docenc.labelling.ideographs import label_characters
from docenc.labelling.locating import bare
from docenc.labelling.teaching import LabelSummary, learn_and_read
from docenc.labelling.vocabulary import common_words
from docenc.labelling.whole_text import deal
from docenc.language.scripts import direction_of_text
from docenc.reading.recogniser.typed import Typed
from docenc.reading.teaching import FEWEST_SIGNS
from docenc.runtime.progress import Progress, silent
from docenc.runtime.textfiles import read_text
from docenc.structure import running

_LONGEST = 10
"""A text with this many times more signs than its page has glyphs is that of many pages."""


def apply_transcripts(
    book: Book,
    transcripts: Mapping[int, Path | str],
    whole: Path | str | None = None,
    language: str | None = None,
    progress: Progress = silent,
    jobs: int | None = None,
) -> tuple[LabelSummary, list[Disagreement]]:
    """Read the book, in place, from the text files of some pages, counted from 0, and from that of the `whole`.

    A page's own file goes before the whole. A fault in any file leaves the book untouched.
    """
    given, warnings, found = dict[int, str](), list[str](), list[Disagreement]()
    for number, path in sorted(transcripts.items()):
        if not 0 <= number < len(book.pages):
            raise UsageError(f"{path}: there is no page {number + 1}: the book has {len(book.pages)}")
        given[number] = read_text(path, language or book.language, warnings.append)
        _check_page(book, number, given[number], path)
    text = "" if whole is None else read_text(whole, language or book.language, warnings.append)
    if whole is not None and not text.strip():
        raise InputError(f"{whole}: is empty")
    if book.vertical:
        files: dict[int | None, str] = {None: str(whole)} | {number: str(path) for number, path in transcripts.items()}
        summary = label_characters(book, given, text, files, progress)
        book.language, summary.warnings = language or book.language, warnings
        return summary, []
    with running(book, direction_of_text("".join([text, *given.values()])), warnings.append):
        if whole is not None:
            dealt = deal(book, text, language, progress)
            found_letters = sum(len(bare(part)) for part in dealt.pages.values())
            if dealt.pages and not given and found_letters < FEWEST_SIGNS <= len(bare(text)):
                raise InputError(f"{whole}: hardly any of it was found in the book; is it the text of another?")
            if not dealt.pages:
                raise InputError(
                    f"{whole}: no part of it was found in the book; "
                    "if it is one page's text, give --transcript=PAGE=FILE"
                )
            given = dict(sorted((dealt.pages | given).items()))
            found += [Disagreement(page, None, "", passage) for page, passage in dealt.unused]
        texts = {number: Typed.parse(text, book.direction) for number, text in given.items()}
        names = {number: str(transcripts.get(number, whole)) for number in given}
        words = common_words(("".join(text.running()) for text in texts.values()), language or book.language)
        summary = learn_and_read(book, texts, names, "transcript", language, words, progress, jobs)
    summary.warnings[:0] = warnings
    found += [difference for number, text in given.items() for difference in differences(book, number, text)]
    return summary, sorted(found, key=lambda difference: difference.page)


def _check_page(book: Book, number: int, text: str, path: Path | str) -> None:
    signs, glyphs = len(Typed.parse(text, book.direction).signs), len(book.pages[number].glyphs())
    if not signs:
        raise InputError(f"{path}: is empty")
    if signs > _LONGEST * glyphs:
        raise InputError(
            f"{path}: has {signs:,} letters, and page {number + 1} only {glyphs:,} glyphs; "
            "give the text of many pages without a page number"
        )
