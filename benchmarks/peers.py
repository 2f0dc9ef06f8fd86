"""docenc beside minidjvu, jbig2enc and Tesseract on every book of the corpus, losses included.

    python benchmarks/peers.py SHARED --work DIR [BOOK...]

SHARED holds `corpus/` and `measure/score.py`. That scorer measures docenc here, as it did the peers, whose figures are
in `corpus/peers.tsv`. Documents found in the work folder are used again, so empty it after a change.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from meter import head, row, warm_up


def score(shared: Path, work: Path, book: str) -> dict[str, float]:
    path = os.pathsep.join([os.environ["PATH"], str(Path(sys.executable).parent)])
    figures = {}
    for what in "encode", "read":
        command = [sys.executable, shared / "measure" / "score.py", what, book, "--work", work]
        done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"PATH": path})
        if done.returncode:  # a language without a word list, for one
            print(done.stderr.strip(), file=sys.stderr)
        else:
            figures |= json.loads(done.stdout.removeprefix(book))
    return figures


def cell(form: str, *values: float | str | None) -> str:
    return " / ".join("-" if value in (None, "") else format(float(value), form) for value in values)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("shared", type=Path)
    parser.add_argument("books", nargs="*")
    parser.add_argument("--work", type=Path, required=True)
    options = parser.parse_intermixed_args()
    with open(options.shared / "corpus" / "peers.tsv", encoding="utf-8", newline="") as table:
        peers = {(line["book"], line["peer"]): line for line in csv.DictReader(table, delimiter="\t")}
    books = options.books or sorted({book for book, _ in peers})
    warm_up(decode=True)
    print("Each cell is docenc / minidjvu / jbig2enc; for the text, docenc / Tesseract.")
    head("Book", "Size, kB", "Swaps in 10,000", "Ink lost, %", "Characters right, %", "Words right, %")
    with ThreadPoolExecutor(os.cpu_count()) as threads:
        for book, ours in zip(books, threads.map(partial(score, options.shared, options.work), books)):
            coders = [ours, peers[book, "minidjvu"], peers[book, "jbig2enc"]]
            readers = [ours, peers.get((book, "Tesseract 5"), {})]
            row(
                book,
                cell(",.0f", *(coder.get("bytes") and int(coder["bytes"]) / 1000 for coder in coders)),
                cell(".1f", *(coder.get("swaps_per_10k") for coder in coders)),
                cell(".3f", *(coder.get("lost_%") for coder in coders)),
                *(cell(".1f", *(reader.get(name) for reader in readers)) for name in ("chars_%", "words_%")),
            )


if __name__ == "__main__":
    main()
