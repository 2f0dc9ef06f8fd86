"""Label a book from another engine's OCR, by a vote among the occurrences of each shape.

The engine's words are sorted into the book's lines by their boxes. From there on they are a transcript with many slips:
a prototype's occurrences vote on it, and a shape that is printed once is voted on by those that look like it.
"""

from pathlib import Path

import numpy as np

from docenc.document.model import Book, Page
from docenc.errors import InputError
from docenc.labelling.long_s import restore_long_s
from docenc.labelling.ocr_files import OcrPage, read_ocr
from docenc.labelling.teaching import LabelSummary, learn_and_read
from docenc.labelling.vocabulary import common_words
from docenc.language.scripts import direction_of_text
from docenc.reading.recogniser.typed import Typed
from docenc.runtime.progress import Progress, silent
from docenc.structure import running

_TELLING_PAGES = 20
_USUAL_DPI = (150, 200, 240, 300, 350, 400, 450, 500, 600)


def apply_ocr(
    book: Book, folder: Path | str, language: str | None = None, progress: Progress = silent, jobs: int | None = None
) -> LabelSummary:
    """Take readings from a folder of ALTO, PAGE or hOCR files, in place. Pages that have none are read too."""
    return take_ocr(book, read_ocr(Path(folder), book), str(folder), language, progress, jobs)


def take_ocr(
    book: Book, given: dict[int, OcrPage], origin: str, language: str | None, progress: Progress, jobs: int | None
) -> LabelSummary:
    """The same from the OCR of each page. `origin` names it in messages."""
    warnings = list[str]()
    said = "".join(_in_lines(book, book.pages[number], ocr) for number, ocr in list(given.items())[:_TELLING_PAGES])
    with running(book, direction_of_text(said), warnings.append):
        read = {number: _in_lines(book, book.pages[number], ocr) for number, ocr in sorted(given.items())}
        words = common_words(read.values(), language or book.language)
        texts = {number: Typed.parse(text, book.direction) for number, text in restore_long_s(read, words).items()}
        texts = {number: text for number, text in texts.items() if text.signs}
        if not texts:
            raise InputError(f"{origin}: has no word where the book has text; is it the OCR of these scans?")
        names = {number: str(given[number].path) for number in texts}
        summary = learn_and_read(book, texts, names, "ocr", language, words, progress, jobs)
    summary.warnings[:0] = warnings
    return summary


def _in_lines(book: Book, page: Page, ocr: OcrPage) -> str:
    """The engine's text, with a line for each of the page's. Words that cover no glyph are left out."""
    lines = page.lines()
    owners = np.array([number for number, line in enumerate(lines) for _ in line.glyphs()], int)
    boxes = np.array([page.source_box(page.scan_box(book.box([glyph]))) for glyph in page.glyphs()]).reshape(-1, 4)
    centres = (boxes[:, :2] + boxes[:, 2:]) / 2
    covered = max((_covered(ocr, centres * scale) for scale in _scales(page, ocr)), key=_glyphs_covered)
    areas = (boxes[:, 2] - boxes[:, 0]) * (boxes[:, 3] - boxes[:, 1]) + 1
    found: list[list[tuple[float, str]]] = [[] for _ in lines]
    for (text, _), inside in zip(ocr.pieces, covered):
        if len(inside):
            line = np.bincount(owners[inside], areas[inside]).argmax()
            found[line].append((float(inside[owners[inside] == line].mean()), text))
    return "\n".join(" ".join(text for _, text in sorted(pieces)) for pieces in found)


def _scales(page: Page, ocr: OcrPage) -> list[np.ndarray | float]:
    """What a pixel of the scan may be in the engine's units, the likeliest first. A scan's dpi tag is often wrong."""
    if ocr.size:
        return [np.divide(ocr.size, page.source_size)]
    return [ocr.per_inch / dpi for dpi in (page.dpi, *_USUAL_DPI)] if ocr.per_inch else [1.0]


def _covered(ocr: OcrPage, centres: np.ndarray) -> list[np.ndarray]:
    """For each of the engine's pieces, the glyphs whose centres lie in its box."""
    xs, ys = centres.T
    return [
        np.flatnonzero((left <= xs) & (xs <= right) & (top <= ys) & (ys <= bottom))
        for _, (left, top, right, bottom) in ocr.pieces
    ]


def _glyphs_covered(covered: list[np.ndarray]) -> int:
    return len(set().union(*(inside.tolist() for inside in covered)))
