"""docenc beside minidjvu, jbig2enc and Tesseract on every book of the corpus, losses included.

    python benchmarks/peers.py SHARED --work DIR

SHARED holds `corpus/` and `measure/score.py`. That scorer measures docenc here, as it did the peers, whose figures are
in `corpus/peers.tsv`. Documents and figures found in the work folder are used again, so empty it after a change.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
from functools import partial
from pathlib import Path

from meter import head, row

TESSERACTS = "Tesseract 5", "Tesseract, old print"


def score(shared: Path, work: Path, measure: str, book: str) -> dict[str, float]:
    kept = work / f"{measure}-{book}.json"
    if not kept.exists():
        path = os.pathsep.join([os.environ["PATH"], str(Path(sys.executable).parent)])
        command = [sys.executable, shared / "measure" / "score.py", measure, book, "--work", work]
        done = subprocess.run(command, stdout=subprocess.PIPE, text=True, env=os.environ | {"PATH": path}, check=True)
        kept.write_text(done.stdout.removeprefix(book))
    return json.loads(kept.read_text())


def cell(form: str, *values: float | str | None) -> str:
    return " / ".join("-" if value in (None, "") else format(float(value), form) for value in values)


def table(path: Path) -> list[dict[str, str]]:
    with open(path, encoding="utf-8", newline="") as rows:
        return list(csv.DictReader(rows, delimiter="\t"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--work", type=Path, required=True)
    options = parser.parse_args()
    peers = {(line["book"], line["peer"]): line for line in table(options.shared / "corpus" / "peers.tsv")}
    targets, measured = table(options.shared / "corpus" / "targets.tsv"), partial(score, options.shared, options.work)

    def books(*measures: str) -> list[str]:
        return sorted({target["on"] for target in targets if target["measure"] in measures})

    def figures(measure: str, book: str) -> dict[str, float]:
        return measured(measure, book) if book in books(measure) else {}

    def text(reader: dict) -> str:
        return cell(".1f", reader.get("chars_%"), reader.get("words_%")) if reader else "-"

    head("Book", "Size, kB", "Swaps in 10,000 labelled", "Misprints, of glyphs checked", "Ink lost, %")
    for book in books("encode", "misprints"):
        coders = [measured("encode", book), peers[book, "minidjvu"], peers.get((book, "jbig2enc"), {})]
        wrong = {} if book == "ledger" else measured("misprints", book)  # it has no letters
        row(
            book,
            cell(",.0f", *(coder.get("bytes") and int(coder["bytes"]) / 1000 for coder in coders)),
            cell(".1f", *(coder.get("swaps_per_10k") for coder in coders)),
            f"{wrong['misprints']} of {wrong['checked']:,}" if wrong else "-",
            cell(".3f", *(coder.get("lost_%") for coder in coders)),
        )
    head("Book", "Groups", "For 99% of the glyphs", "Astray in 10,000", "After 150 labels")
    for book in books("alphabet"):
        ours = measured("alphabet", book)
        row(book, *(cell(",g", ours.get(n)) for n in ("groups", "groups_for_99_%", "astray_per_10k")), text(ours))
    head("Book", "`decode`", "Tesseract 5", "Tesseract, trained on old print")
    for book in books("read"):
        row(book, text(measured("read", book)), *(text(peers.get((book, n), {})) for n in TESSERACTS))
    head("Book", "From three typed pages", "From one whole text")
    for book in books("label", "align"):
        row(book, text(figures("label", book)), text(figures("align", book)))
    head("Book", "Lines", "Lost", "All faults", "Outlines, restored / before", "Swaps when restored")
    for book in books("structure", "restore"):
        lines, clean = figures("structure", book), figures("restore", book)
        outlines = cell(",g", clean["prototypes"], clean["prototypes_before"]) if clean else "-"
        swaps = f"{clean['swaps']} of {clean['labelled']:,}" if clean else "-"
        row(book, *(cell(",g", lines.get(name)) for name in ("lines", "lost", "faults")), outlines, swaps)


if __name__ == "__main__":
    main()
