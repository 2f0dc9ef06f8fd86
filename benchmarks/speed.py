"""Size, time and peak memory of `docenc encode` beside minidjvu's, then each stage's share and the floor.

    python benchmarks/speed.py CORPUS/books/enchanter CORPUS/books/horton

A book is a folder whose `pages/` holds bilevel TIFFs, as minidjvu reads nothing else. Each program's better run counts.
"""

import argparse
import tempfile
import time
from collections import Counter
from pathlib import Path

from meter import DOCENC, head, machine, measure, row, warm_up

from docenc.document.storage import pack
from docenc.layout.components import Components
from docenc.pipeline import encode
from docenc.runtime.workers import Workers
from docenc.scans import PageRef, find_pages, load_page


def beside_minidjvu(pages: Path, runs: int) -> float:
    """Print the book's row, and give docenc's seconds."""
    with tempfile.TemporaryDirectory() as scratch:
        xml, djvu = Path(scratch) / "book.xml.xz", Path(scratch) / "book.djvu"
        peer = "minidjvu", "--lossy", "-p", 100, *sorted(pages.iterdir()), djvu.name
        encoding = *DOCENC, "encode", pages, "-o", xml
        costs = [(measure(*encoding, memory=False), measure(*peer, cwd=djvu.parent)) for _ in range(runs)]
        (ours, theirs), size = map(min, zip(*costs)), xml.stat().st_size
        row(
            pages.parent.name,
            f"{size:,}",
            f"{size / djvu.stat().st_size:.2f}",
            f"{ours.seconds:.1f}",
            f"{ours.cpu_seconds:.1f}",
            f"{theirs.seconds:.1f}",
            f"{ours.seconds / theirs.seconds:.2f}",
            f"{measure(*encoding).megabytes:.0f}",
            f"{theirs.megabytes:.0f}",
        )
    return ours.seconds


def _label(ref: PageRef) -> None:
    Components.of(load_page(ref).ink)


def stage_seconds(pages: Path) -> tuple[Counter[str], float]:
    """Wall time by stage, with everything imported and loaded, and the time just to read and label the pages."""
    seconds, stage, since = Counter[str](), "Reading pages", time.perf_counter()

    def progress(name: str, done: int = 0, total: int = 0) -> None:
        nonlocal stage, since
        seconds[stage] += (now := time.perf_counter()) - since
        stage, since = name, now

    with Workers() as workers:
        book = encode([pages], workers=workers, progress=progress)
    progress("Writing")
    pack(book, Path("book.xml.xz"))
    progress("")
    with Workers() as workers:
        list(workers.map(_label, find_pages([pages])[1]))
    return seconds, time.perf_counter() - since


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("books", nargs="+", type=Path)
    parser.add_argument("--runs", type=int, default=2)
    options = parser.parse_args()
    books = [book.resolve() / "pages" for book in options.books]
    warm_up()
    print(machine())
    head("Book", "Bytes", "Size ratio", "Seconds", "CPU s", "minidjvu s", "Time ratio", "Peak MB", "minidjvu MB")
    totals = [beside_minidjvu(pages, options.runs) for pages in books]

    encode([books[0]], pages="1")
    stages, floors = zip(*map(stage_seconds, books))
    for seconds, total in zip(stages, totals):
        seconds["Starting: imports and compiled code (the rest)"] = max(total - seconds.total(), 0)
    head("Share of the time", *(pages.parent.name for pages in books))
    for name in stages[0]:
        row(name, *(f"{seconds[name] / seconds.total():.0%}" for seconds in stages))
    row("Floor: read the pages, label components", *(f"{f / t:.0%} ({f:.2f} s)" for f, t in zip(floors, totals)))


if __name__ == "__main__":
    main()
