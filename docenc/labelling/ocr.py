"""Label a book from another engine's OCR, by a vote among the occurrences of each shape.

The engine's words are sorted into the book's lines by their boxes. From there on they are a transcript with many slips:
a prototype's occurrences vote on it, and a shape that is printed once is voted on by those that look like it.
"""

from pathlib import Path

import numpy as np

from docenc.document.model import Book, Page
from docenc.errors import InputError
from docenc.labelling.learning import LabelSummary, learn_and_read
from docenc.labelling.long_s import restore_long_s
from docenc.labelling.ocr_files import OcrPage, read_ocr
from docenc.labelling.vocabulary import common_words
from docenc.reading.recogniser.typed import Typed
from docenc.runtime.progress import Progress, silent


def apply_ocr(book: Book, folder: Path | str, language: str | None = None, progress: Progress = silent) -> LabelSummary:
    """Take readings from a folder of ALTO, PAGE or hOCR files, in place. Pages that have none are read too."""
    given = read_ocr(Path(folder), book)
    read = {number: _in_lines(book, book.pages[number], ocr) for number, ocr in sorted(given.items())}
    words = common_words(read.values(), language or book.language)
    texts = {number: Typed.parse(text, book.direction) for number, text in restore_long_s(read, words).items()}
    texts = {number: text for number, text in texts.items() if text.signs}
    if not texts:
        raise InputError(f"{folder}: has no word where the book has text; is it the OCR of these scans?")
    names = {number: str(given[number].path) for number in texts}
    return learn_and_read(book, texts, names, "ocr", language, words, progress)


def _in_lines(book: Book, page: Page, ocr: OcrPage) -> str:
    """The engine's text, with a line for each of the page's. Words that cover no glyph are left out."""
    lines = page.lines()
    owners = np.array([number for number, line in enumerate(lines) for _ in line.glyphs()], int)
    boxes = np.array([page.scan_box(book.box([glyph])) for glyph in page.glyphs()]).reshape(-1, 4)
    width, height = ocr.size or (page.width, page.height)
    xs, ys = boxes[:, ::2].mean(1) * width / page.width, boxes[:, 1::2].mean(1) * height / page.height
    areas = (boxes[:, 2] - boxes[:, 0]) * (boxes[:, 3] - boxes[:, 1]) + 1
    found: list[list[tuple[float, str]]] = [[] for _ in lines]
    for text, (left, top, right, bottom) in ocr.pieces:
        inside = np.flatnonzero((left <= xs) & (xs <= right) & (top <= ys) & (ys <= bottom))
        if len(inside):
            line = np.bincount(owners[inside], areas[inside]).argmax()
            found[line].append((float(inside[owners[inside] == line].mean()), text))
    return "\n".join(" ".join(text for _, text in sorted(pieces)) for pieces in found)
