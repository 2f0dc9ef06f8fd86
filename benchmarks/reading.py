"""Accuracy and time of `docenc decode` beside Tesseract's, and accuracy against stated confidence.

    python benchmarks/reading.py CORPUS/books/enchanter ... [--work DIR] [--tesseract]

A book is a folder with `pages/`, their transcriptions in `text/`, and a `book.json` that gives `lang` and, for
Tesseract, its model's name as `tesseract`. Documents found in the work folder are used again.
"""

import argparse
import json
import os
import re
import resource
import subprocess
import sys
import tempfile
import unicodedata
from pathlib import Path

import numpy as np
from rapidfuzz.distance import LCSseq, Levenshtein

from docenc.document.model import Book
from docenc.document.storage import load
from docenc.document.text import logical_order, page_text

ALIKE = str.maketrans(dict(zip("“”„‘’ʼ—–⸗¬", "\"\"\"'''----")) | {"_": "", "\xad": ""})
BANDS = [0.0, 0.5, 0.7, 0.9, 0.97, 1.01]


def plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).translate(ALIKE)


def comparable(text: str) -> str:
    """Without the differences that transcribers do not keep: line ends, kinds of quote, spaces beside marks."""
    text = re.sub(r"(?<=\w) ?-[ \t]*\n\s*(?=\w)", "", plain(text).replace("''", '"'))
    return " ".join(re.sub(r"\s*([^\w\s])\s*", r"\1", re.sub("-+", "-", text)).split())


def accuracy(truths: list[str], pages: list[str]) -> str:
    """The percentages of all characters, and of lowercase words, that are right."""
    characters = errors = words = right = 0
    for truth, page in zip(map(comparable, truths), map(comparable, pages), strict=True):
        small = [word for word in re.findall(r"\w+", truth) if word.isalpha() and word == word.lower()]
        characters, errors = characters + len(truth), errors + Levenshtein.distance(truth, page)
        words, right = words + len(small), right + LCSseq.similarity(small, re.findall(r"\w+", page))
    return f"{100 - 100 * errors / characters:.1f} / " + (f"{100 * right / words:.1f}" if words else "-")


def stated_and_right(book: Book, truths: list[str]) -> list[tuple[float, bool]]:
    """For each character read, its confidence and whether the transcription has it there. Hyphens are left out."""
    found = []
    for page, truth in zip(book.pages, truths):
        glyphs = [glyph for line in page.lines() for word in line.words for glyph in logical_order(book, word)]
        read = [(c, r.confidence) for r in map(book.reading, glyphs) if r for c in plain(r.text) if c != "-"]
        for step in Levenshtein.opcodes("".join(c for c, _ in read), re.sub(r"[\s-]", "", plain(truth))):
            found += [(confidence, step.tag == "equal") for _, confidence in read[step.src_start : step.src_end]]
    return found


def cpu_seconds(*command: object) -> tuple[float, str]:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    one_thread = os.environ | {"OMP_THREAD_LIMIT": "1"}
    done = subprocess.run(list(map(str, command)), check=True, capture_output=True, text=True, env=one_thread)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, done.stdout


def measure(folder: Path, work: Path, tesseract: bool) -> tuple[list[str], list[tuple[float, bool]]]:
    facts = json.loads((folder / "book.json").read_text(encoding="utf-8"))
    truths = [path.read_text(encoding="utf-8") for path in sorted((folder / "text").iterdir())]
    docenc, encoded, decoded = (sys.executable, "-m", "docenc"), work / f"{folder.name}.xml.xz", work / "decoded.xml"
    if not encoded.exists():
        cpu_seconds(*docenc, "encode", folder / "pages", "-o", encoded)
    row = []
    for flag in ("--no-shapes", "--shapes"):
        seconds, _ = cpu_seconds(*docenc, "decode", encoded, "--lang", facts["lang"], flag, "-o", decoded)
        book = load(decoded)
        row.insert(0, accuracy(truths, [page_text(book, page) for page in book.pages]))
    row = [folder.name, *row, f"{seconds:.1f}"]
    if tesseract:
        pages = sorted((folder / "pages").iterdir())
        times, texts = zip(*(cpu_seconds("tesseract", page, "-", "-l", facts["tesseract"]) for page in pages))
        row += [accuracy(truths, list(texts)), f"{sum(times):.1f}", f"{seconds / sum(times):.2f}"]
    return row, stated_and_right(book, truths)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("books", nargs="+", type=Path)
    parser.add_argument("--work", type=Path, help="keep the encoded books here")
    parser.add_argument("--tesseract", action="store_true", help="run Tesseract on the same pages")
    options = parser.parse_args()
    heads = ["Book", "Characters / words", "With --no-shapes", "CPU s"]
    heads += ["Tesseract", "Its CPU s", "Time ratio"] * options.tesseract
    print("|", " | ".join(heads), "|\n" + "|---" * len(heads) + "|")
    characters = []
    with tempfile.TemporaryDirectory() as scratch:
        work = options.work or Path(scratch)
        work.mkdir(parents=True, exist_ok=True)
        for folder in options.books:
            row, found = measure(folder, work, options.tesseract)
            characters += found
            print("|", " | ".join(row), "|", flush=True)
    stated, right = np.array(characters).T
    print("\n| Stated confidence | Characters | Mean stated | Right |\n|---|---|---|---|")
    for low, high in zip(BANDS, BANDS[1:]):
        if (band := (stated >= low) & (stated < high)).any():
            print(f"| from {low} | {band.sum():,} | {stated[band].mean():.1%} | {right[band].mean():.1%} |")


if __name__ == "__main__":
    main()
