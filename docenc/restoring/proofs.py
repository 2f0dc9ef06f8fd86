"""A sheet of the least sure replacements: each word as printed, and under it as restored."""

from heapq import nlargest
from pathlib import Path
from typing import NamedTuple

from docenc.document.model import Book, Glyph
from docenc.document.scans import spare_scans
from docenc.runtime.files import write_file
from docenc.verification.sheets import draw_sheet, drawn_twice

SHOWN = 70


class Proof(NamedTuple):
    doubt: float
    page: int
    letter: list[Glyph]
    before: list[Glyph]
    after: list[Glyph]
    """The letter's word in the two books."""


def draw_proofs(book: Book, restored: Book, proofs: list[Proof], path: Path) -> None:
    spare_scans(book.sources, [path])
    tiles = [
        (f"page {page + 1}, doubt {doubt:.2f}", drawn_twice(book, letter, before, restored, after))
        for doubt, page, letter, before, after in nlargest(SHOWN, proofs, key=lambda proof: proof.doubt)
    ]
    write_file(path, draw_sheet(tiles))
