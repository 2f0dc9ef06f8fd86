"""What a book's files tell beside their pixels: damage in them, and the text of an earlier OCR."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path

from docenc.document.model import Book
from docenc.errors import InputError
from docenc.runtime.progress import Progress
from docenc.scans import PageRef
from docenc.scans.damage import DAMAGED
from docenc.scans.describing import text_layers


def _page_numbers(book: Book, refs: list[PageRef]) -> list[list[int]]:
    """The pages that each picture became: two for a spread."""
    numbers = defaultdict(list)
    for number, page in enumerate(book.pages):
        numbers[page.source, page.member, page.place].append(number)
    return [numbers[ref.source, ref.member, ref.place] for ref in refs]


def note_damage(book: Book, refs: list[PageRef], damage: Iterable[bool]) -> None:
    for numbers, damaged in zip(_page_numbers(book, refs), damage):
        for page in (book.pages[number] for number in numbers):
            if damaged and page.missing is None:
                page.warnings += (DAMAGED,)


def take_text_layer(
    book: Book, refs: list[PageRef], jobs: int, progress: Progress, warn: Callable[[str], None]
) -> None:
    """Give the book readings from the text in its PDF or DjVu files, as `label` does from OCR."""
    layers = text_layers(refs)
    if not any(layers):
        return
    from docenc.labelling.ocr import take_ocr
    from docenc.labelling.ocr_files import OcrPage

    given = {
        number: OcrPage(Path(ref.name), "", layer.size, layer.words)
        for ref, numbers, layer in zip(refs, _page_numbers(book, refs), layers)
        for number in numbers
        if layer
    }
    try:
        take_ocr(book, given, book.sources[0].name, None, progress, jobs)
    except InputError as error:
        warn(f"the text layer was not used: {error}")
