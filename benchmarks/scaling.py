"""Time a page and peak memory of every step, on a long book beside its first pages.

    python benchmarks/scaling.py --work DIR                   1,000 typeset pages, each worn differently
    python benchmarks/scaling.py --work DIR --corpus CORPUS   the corpus's English books as one

The scans and documents stay in the work folder, so `--steps pdf epub` can go on from an earlier run.
"""

import argparse
import json
import os
import random
import sys
import tempfile
from pathlib import Path

from meter import DOCENC, SAMPLE, Cost, head, machine, measure, row, warm_up

from docenc.document.facts import facts
from docenc.document.storage import load
from docenc.exports import FORMATS

STEPS = ["encode", "decode", "label", "restore", *FORMATS, "reflow"]
WORDS_A_PAGE = 300


def prose(words: int) -> str:
    """Words drawn by their frequency in English: a repeated text would keep the vocabulary unnaturally small."""
    import wordfreq

    chance, vocabulary = random.Random(0), [w for w in wordfreq.top_n_list("en", 30_000) if w.isascii() and w.isalpha()]
    drawn = chance.choices(vocabulary, [wordfreq.word_frequency(word, "en") for word in vocabulary], k=words)
    parts = []
    while drawn:
        sentence = " ".join(drawn[-(length := chance.randint(5, 25)) :])
        del drawn[-length:]
        parts.append(sentence.capitalize() + chance.choices([". ", ".\n\n", "? "], [15, 4, 1])[0])
        if chance.random() < 0.003:
            parts.append(f"\n\n# Chapter {len(parts) % 97}\n\n[figure] The mill.\n\n")
    return "".join(parts)


def scans(work: Path, pages: int, corpus: Path | None) -> list[Path]:
    if corpus:
        books = sorted((corpus / "books").iterdir())
        return [book / "pages" for book in books if json.loads((book / "book.json").read_bytes())["lang"] == "en"]
    folder = work / f"typeset-{pages}"
    if not (folder / "book.json").exists():
        (text := work / "prose.txt").write_text(prose(pages * WORDS_A_PAGE), encoding="utf-8")
        measure(
            sys.executable, SAMPLE / "typeset.py", folder, "--pages", pages, "--text", text, "--jobs", os.cpu_count()
        )
    return [folder / "pages"]


def whole_text(inputs: list[Path], pages: int) -> str:
    """The first pages as a typed edition has them, with no page or line breaks."""
    files = [file for folder in inputs for file in sorted((folder.parent / "text").iterdir())]
    return " ".join(word for file in files[:pages] for word in file.read_text(encoding="utf-8").split())


def run_step(step: str, inputs: list[Path], pages: int, stem: Path) -> Cost:
    encoded, decoded = Path(f"{stem}.xml.xz"), Path(f"{stem}-decoded.xml.xz")
    if step == "encode":
        return measure(*DOCENC, "encode", *inputs, "--pages", f"1-{pages}", "-o", encoded)
    if step == "decode":
        return measure(*DOCENC, "decode", encoded, "--lang", "en", "-o", decoded)
    with tempfile.TemporaryDirectory(dir=stem.parent) as scratch:
        if step == "label":
            (text := Path(scratch) / "whole.txt").write_text(whole_text(inputs, pages), encoding="utf-8")
            return measure(*DOCENC, "label", encoded, f"--transcript={text}", "-o", Path(scratch) / "out.xml.xz")
        if step == "restore":
            return measure(*DOCENC, "restore", decoded, "-o", Path(scratch) / "out.xml.xz")
        if step == "reflow":
            return measure(*DOCENC, "reflow", decoded, "-o", Path(scratch) / "out.pdf")
        output = Path(scratch) / "".join(["out", *FORMATS[step].suffixes[:1]])
        return measure(*DOCENC, "export", decoded, "--format", step, "-o", output)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--corpus", type=Path)
    parser.add_argument("--pages", type=int, default=1000)
    parser.add_argument("--first", type=int, default=100)
    parser.add_argument("--steps", nargs="+", choices=STEPS, default=STEPS)
    options = parser.parse_args()
    options.work.mkdir(parents=True, exist_ok=True)
    inputs, name = scans(options.work, options.pages, options.corpus), "corpus" if options.corpus else "typeset"
    pages, first = sum(len(list(folder.iterdir())) for folder in inputs), options.first
    short, long = options.work / f"{name}-{first}", options.work / f"{name}-{pages}"
    warm_up(decode="decode" in options.steps)
    print(machine())
    head("Step", f"CPU ms a page, first {first}", f"All {pages:,}", "Growth", "Growth in wall time", "Peak MB")
    for step in options.steps:
        part, whole = run_step(step, inputs, first, short), run_step(step, inputs, pages, long)
        before, after = 1000 * part.cpu_seconds / first, 1000 * whole.cpu_seconds / pages
        growths = after / before, whole.seconds / pages / (part.seconds / first)
        row(step, f"{before:.0f}", f"{after:.0f}", *(f"{growth:.2f}" for growth in growths), f"{whole.megabytes:.0f}")
    found = facts(load(document := Path(f"{long}.xml.xz")))
    print(f"\n{found['glyphs']:,} glyphs, {found['prototypes']:,} prototypes, {document.stat().st_size:,} bytes")


if __name__ == "__main__":
    main()
