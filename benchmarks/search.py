"""Precision and recall of `docenc search`, by text and by example, against the corpus's transcriptions.

    python benchmarks/search.py CORPUS [BOOK...] [--work DIR]

The queries are a seeded sample of the transcription's distinct words. A hit is right if the transcription has that
word at that place; the deciphered text serves only to lay the transcription's words over the printed ones. Search by
example runs on the undeciphered book, with a random occurrence as the example, which does not count as a hit. Its
words must agree in case, since a capital is another shape.
"""

import argparse
import json
import random
import re
import tempfile
import time
import unicodedata
from collections import Counter, defaultdict
from pathlib import Path

from rapidfuzz.distance import Levenshtein

from docenc.document.model import Book, Glyph
from docenc.document.storage import load, save
from docenc.document.text import glyph_text
from docenc.reading.search import Hit, Index

QUERIES = 300
Place = tuple[int, int, int, int]


def place(page: int, glyph: Glyph) -> Place:
    return page, glyph.prototype, glyph.x, glyph.y


def typed_words(text: str) -> list[str]:
    text = re.sub(r"(?<=\w)[-¬⸗] *\n(?=\w)", "", unicodedata.normalize("NFKC", text))
    return re.findall(r"(?:[^\W_]|[\u0300-\u036f])+", text)


def printed_words(book: Book) -> list[tuple[str, list[Place]]]:
    """The deciphered words with their glyphs, joined across line-end hyphens."""
    letters: list[tuple[str, Place | None]] = []
    for number, page in enumerate(book.pages):
        for line in page.lines():
            for word in line.words:
                letters += [(c, place(number, glyph)) for glyph in word for c in glyph_text(book, glyph)]
                letters.append((" ", None))
            if len(letters) > 2 and letters[-2][0] in "-⸗":
                del letters[-2:]
    words = re.finditer(r"[\w\u0300-\u036f\U000f0000-\U0010ffff]+", "".join(letter for letter, _ in letters))
    return [(word[0], [at for _, at in letters[word.start() : word.end()] if at]) for word in words]


def lay_over(truth: list[str], printed: list[tuple[str, list[Place]]]) -> dict[Place, int]:
    """For each glyph, the index of its word in the transcription."""
    laid = {}
    read = [unicodedata.normalize("NFKC", text).lower() for text, _ in printed]
    for step in Levenshtein.opcodes([word.lower() for word in truth], read):
        if step.tag in ("equal", "replace"):
            for index, (_, places) in enumerate(printed[step.dest_start : step.dest_end], step.src_start):
                laid |= dict.fromkeys(places, index)
    return laid


def measure(plain: Book, decoded: Book, truth: list[str], verbose: bool = False) -> dict[str, dict[str, float]]:
    laid, chance = lay_over(truth, printed_words(decoded)), random.Random(0)
    glyphs = {place(number, glyph): glyph for number, page in enumerate(plain.pages) for glyph in page.glyphs()}
    glyphs_of = defaultdict(list)
    for at, index in laid.items():
        glyphs_of[index].append(glyphs[at])

    def word_at(hit: Hit) -> int | None:
        under = Counter(laid.get(place(hit.page, glyph)) for glyph in hit.glyphs if place(hit.page, glyph) in laid)
        return under.most_common(1)[0][0] if under else None

    results = {}
    for kind, index in ("text", Index(decoded)), ("example", Index(plain)):
        places = defaultdict(set)
        for number, word in enumerate(truth):
            places[word.lower() if kind == "text" else word].add(number)
        words = [w for w, at in places.items() if kind == "text" or (len(at) > 1 and at & glyphs_of.keys())]
        queries = chance.sample(words, min(QUERIES, len(words)))
        right = found = wanted = 0
        start = time.process_time()
        for word in queries:
            if kind == "text":
                hits, sought = [word_at(hit) for hit in index.find(word)], places[word]
            else:
                example = chance.choice(sorted(places[word] & glyphs_of.keys()))
                hits = [word_at(hit) for hit in index.like(glyphs_of[example][len(glyphs_of[example]) // 2])]
                hits, sought = [hit for hit in hits if hit != example], places[word] - {example}
            right, found, wanted = right + len(sought & set(hits)), found + len(hits), wanted + len(sought)
            if verbose and sought != set(hits):
                wrong = Counter("?" if hit is None else truth[hit] for hit in hits if hit not in sought)
                print(f"  {kind} {word}: missed {len(sought - set(hits))} of {len(sought)}, wrong {dict(wrong)}")
        results[kind] = {
            "precision_%": round(100 * right / max(found, 1), 1),
            "recall_%": round(100 * right / wanted, 1),
            "occurrences": wanted,
            "cpu_ms_a_query": round(1000 * (time.process_time() - start) / len(queries), 1),
        }
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("books", nargs="*", default=["enchanter", "alien"])
    parser.add_argument("--work", type=Path, help="keep the documents here, and use those that are here already")
    parser.add_argument("--verbose", action="store_true", help="list each query's misses and wrong hits")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.books:
            folder, work = options.corpus / "books" / name, options.work or Path(scratch)
            plain, decoded = work / f"{name}.xml.xz", work / f"{name}-decoded.xml.xz"
            if not plain.exists():
                from docenc.pipeline import encode

                save(encode([folder / "pages"]), plain)
            if not decoded.exists():
                from docenc.reading import decode

                decode(book := load(plain), json.loads((folder / "book.json").read_text())["lang"])
                save(book, decoded)
            text = "\n".join(path.read_text(encoding="utf-8") for path in sorted((folder / "text").iterdir()))
            for kind, figures in measure(load(plain), load(decoded), typed_words(text), options.verbose).items():
                print(name, "by", kind, json.dumps(figures), flush=True)


if __name__ == "__main__":
    main()
