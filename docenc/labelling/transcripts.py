"""Label a book from the typed text of a few of its pages."""

from collections.abc import Mapping
from pathlib import Path

from docenc.document.model import Book
from docenc.errors import InputError, UsageError
from docenc.labelling.learning import LabelSummary, learn_and_read
from docenc.labelling.vocabulary import common_words
from docenc.reading.recogniser.typed import Typed
from docenc.runtime.progress import Progress, silent
from docenc.runtime.textfiles import read_text

_LONGEST = 10
"""A text with this many times more signs than its page has glyphs is that of many pages."""


def apply_transcripts(
    book: Book, transcripts: Mapping[int, Path | str], language: str | None = None, progress: Progress = silent
) -> LabelSummary:
    """Read the whole book, in place, from the text files of some pages. Pages count from 0.

    A fault in any file leaves the book untouched.
    """
    texts, warnings = {}, list[str]()
    for number, path in sorted(transcripts.items()):
        if not 0 <= number < len(book.pages):
            raise UsageError(f"{path}: there is no page {number + 1}: the book has {len(book.pages)}")
        texts[number] = Typed.parse(read_text(path, language or book.language, warnings.append), book.direction)
        signs, glyphs = len(texts[number].signs), len(book.pages[number].glyphs())
        if not signs:
            raise InputError(f"{path}: is empty")
        if signs > _LONGEST * glyphs:
            raise InputError(f"{path}: has {signs:,} letters, and page {number + 1} only {glyphs:,} glyphs")
    if not texts:
        raise UsageError("no transcript is given")
    names = {number: str(path) for number, path in transcripts.items()}
    words = common_words(("".join(text.running()) for text in texts.values()), language or book.language)
    summary = learn_and_read(book, texts, names, "transcript", language, words, progress)
    summary.warnings[:0] = warnings
    return summary
