"""How often `docenc decode` is right, against the confidence that it states.

    python benchmarks/reading.py CORPUS/books WORK

WORK holds deciphered documents named `NAME-decoded.xml.xz`, as the corpus's scorer leaves them. Each is held against
the transcriptions in `CORPUS/books/NAME/text/`. Nothing is encoded or deciphered here.
"""

import argparse
import re
import unicodedata
from pathlib import Path

import numpy as np
from rapidfuzz.distance import Levenshtein

from docenc.document.model import Book
from docenc.document.storage import load
from docenc.document.text import logical_order

ALIKE = str.maketrans(dict(zip("“”„«»‘’ʼ—–⸗¬ꝛіІ\u0364", '"""""\'\'\'----riI\u0308')) | {"_": "", "\xad": ""})
BANDS = [0.0, 0.5, 0.7, 0.9, 0.97, 1.01]
SURE = 0.9


def plain(text: str) -> str:
    """Without the differences that transcribers do not keep: spaces, hyphens, ligatures and kinds of quote."""
    return re.sub(r"[\s-]", "", unicodedata.normalize("NFKC", text.translate(ALIKE)))


def stated_and_right(book: Book, truths: list[str]) -> list[tuple[float, bool]]:
    """For each glyph that says something, its confidence and whether the transcription has all of that there."""
    found = []
    for page, truth in zip(book.pages, truths, strict=True):
        glyphs = [glyph for line in page.lines() for word in line.words for glyph in logical_order(book, word)]
        read = [(text, r.confidence) for r in map(book.reading, glyphs) if r and (text := plain(r.text))]
        owners, right = np.repeat(np.arange(len(read)), [len(text) for text, _ in read]), np.ones(len(read), bool)
        for step in Levenshtein.opcodes("".join(text for text, _ in read), plain(truth)):
            right[owners[step.src_start : step.src_end]] &= step.tag == "equal"
        found += [(confidence, bool(is_right)) for (_, confidence), is_right in zip(read, right)]
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("books", type=Path)
    parser.add_argument("work", type=Path)
    options, glyphs = parser.parse_args(), []
    if not (documents := sorted(options.work.glob("*-decoded.xml.xz"))):
        parser.error(f"{options.work} holds no NAME-decoded.xml.xz")
    print(f"| Book | Glyphs read | Given {SURE} or more | Of those, right |\n|---|--:|--:|--:|")
    for path in documents:
        name = path.name.removesuffix("-decoded.xml.xz")
        truths = [page.read_text(encoding="utf-8") for page in sorted((options.books / name / "text").iterdir())]
        glyphs += (found := stated_and_right(load(path), truths))
        sure = [is_right for confidence, is_right in found if confidence >= SURE]
        shares = f"{len(sure) / len(found):.1%} | {np.mean(sure):.1%}" if sure else "0% | -"
        print(f"| {name} | {len(found):,} | {shares} |", flush=True)
    stated, right = np.array(glyphs).reshape(-1, 2).T
    print("\n| Stated confidence | Glyphs | Mean stated | Right |\n|---|--:|--:|--:|")
    for low, high in zip(BANDS, BANDS[1:]):
        if (band := (stated >= low) & (stated < high)).any():
            print(f"| from {low} | {band.sum():,} | {stated[band].mean():.1%} | {right[band].mean():.1%} |")


if __name__ == "__main__":
    main()
