"""How well `docenc label` reads a book: from three typed pages, and from Tesseract's hOCR beside that hOCR itself.

    python benchmarks/labels.py SHARED --transcripts faictz epigrammata --ocr horton montesquieu [--work DIR]

SHARED holds `corpus/` and `measure/`, whose comparison of texts is used. The three fullest pages are the typed ones,
and the others are scored. Times are CPU seconds. The last figures are the accuracy by stated confidence.
"""

import argparse
import importlib
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from rapidfuzz.distance import Levenshtein

from docenc.document.model import Book
from docenc.document.storage import load, save
from docenc.document.text import glyph_text, page_text
from docenc.labelling import label

BANDS = (0.9, 0.7, 0.5, 0.0)


def encoded(folder: Path, work: Path) -> Book:
    path = work / f"{folder.name}.xml.xz"
    if not path.exists():
        from docenc.pipeline import encode

        save(encode([folder / "pages"]), path)
    return load(path)


def tesseract(folder: Path, work: Path) -> Path:
    """A folder with Tesseract's hOCR and text of each page."""
    out, model = work / "ocr" / folder.name, json.loads((folder / "book.json").read_text())["tesseract"]
    out.mkdir(parents=True, exist_ok=True)
    for scan in sorted((folder / "pages").iterdir()):
        if not (out / f"{scan.stem}.hocr").exists():
            command = ["tesseract", str(scan), str(out / scan.stem), "-l", model, "hocr", "txt"]
            subprocess.run(command, check=True, capture_output=True, env=os.environ | {"OMP_THREAD_LIMIT": "1"})
    return out


def by_confidence(book: Book, truths: dict[int, str]) -> dict[str, str]:
    """For each band of confidence: its share of the characters read, and how many of them are right."""
    read, right = Counter[float](), Counter[float]()
    for number, truth in truths.items():
        glyphs = [(glyph, reading) for glyph in book.pages[number].glyphs() if (reading := book.reading(glyph))]
        bands = [max(b for b in BANDS if b <= reading.confidence) for _, reading in glyphs for _ in reading.text]
        text = "".join(glyph_text(book, glyph) for glyph, _ in glyphs)
        read.update(bands)
        for step in Levenshtein.opcodes(text, "".join(truth.split())):
            right.update(bands[step.src_start : step.src_end] if step.tag == "equal" else [])
    return {f">={b}": f"{read[b] / read.total():.0%} of all, {right[b] / max(read[b], 1):.0%} right" for b in BANDS}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--transcripts", nargs="*", default=[], metavar="BOOK")
    parser.add_argument("--ocr", nargs="*", default=[], metavar="BOOK")
    parser.add_argument("--lang", action="store_true", help="tell docenc each book's language")
    parser.add_argument("--work", type=Path, help="keep the documents and the OCR here, and use what is here already")
    options = parser.parse_args()
    sys.path.insert(0, str(options.shared / "measure"))
    compare = importlib.import_module("texts").compare
    with tempfile.TemporaryDirectory() as scratch:
        work = options.work or Path(scratch)
        for kind, name in [("transcripts", n) for n in options.transcripts] + [("ocr", n) for n in options.ocr]:
            folder = options.shared / "corpus" / "books" / name
            files, book = sorted((folder / "text").iterdir()), encoded(folder, work)
            truths = {number: path.read_text(encoding="utf-8") for number, path in enumerate(files)}
            language = json.loads((folder / "book.json").read_text())["lang"] if options.lang else None
            start = time.process_time()
            if kind == "ocr":
                given = tesseract(folder, work)
                theirs = [path.read_text(encoding="utf-8") for path in sorted(given.glob("*.txt"))]
                print(name, "Tesseract", compare(list(truths.values()), theirs))
                label(book, ocr=given, language=language)
            else:
                typed = sorted(truths, key=lambda number: files[number].stat().st_size)[-3:]
                label(book, {number: files[number] for number in typed}, language=language)
                truths = {number: truth for number, truth in truths.items() if number not in typed}
            seconds = round(time.process_time() - start)
            figures = compare(list(truths.values()), [page_text(book, book.pages[number]) for number in truths])
            print(name, kind, figures, f"{seconds} s", by_confidence(book, truths), flush=True)


if __name__ == "__main__":
    main()
