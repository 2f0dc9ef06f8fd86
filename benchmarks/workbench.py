"""The workbench: how many labels make a book readable, and how quickly it answers on a long book.

python benchmarks/workbench.py labels BOOK [--glyphs glyphs.tsv]
python benchmarks/workbench.py speed BOOK
"""

import csv
import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import count
from pathlib import Path
from urllib.parse import urlencode

import click
import numpy as np

from docenc.document.edits import copy_page
from docenc.document.groups import labelling_order
from docenc.document.model import Book
from docenc.document.storage import load, save

SHARES = (0.95, 0.99)
SAME_BOX = 0.8
"""Intersection over union, above which a glyph is the one that a reference box holds."""
PAGES, PROTOTYPES = 500, 10_000
REPEATS = 20


@click.group(help=__doc__)
def main() -> None:
    pass


@main.command()
@click.argument("path", metavar="BOOK", type=Path)
@click.option("--glyphs", type=Path, help="Labelled boxes, to count what one label a group gets wrong.")
def labels(path: Path, glyphs: Path | None) -> None:
    """Label the letters in the workbench's order, with no help from the decoder."""
    book = load(path)
    groups = labelling_order(book, book.counts())
    rank = {prototype: number for number, members in enumerate(groups, 1) for prototype in members}
    words = [[rank[g.prototype] for g in word] for page in book.pages for line in page.lines() for word in line.words]
    needs = {"glyphs": [number for word in words for number in word], "whole words": list(map(max, words))}
    click.echo(f"{len(needs['glyphs']):,} glyphs, {len(rank):,} prototypes, {len(groups):,} letters and scraps")
    for name, ranks in needs.items():
        counts = np.quantile(ranks, SHARES, method="inverted_cdf")
        click.echo(f"{name}: " + ", ".join(f"{n:,} labels for {share:.0%}" for n, share in zip(counts, SHARES)))
    if glyphs:
        votes = reference_labels(book, glyphs)
        wrong = sum(counts.total() - max(counts.values()) for counts in votes.values())
        checked = sum(counts.total() for counts in votes.values())
        click.echo(f"under their letter's commonest label, {wrong:,} of {checked:,} checked glyphs read wrongly")
        for counts in votes.values():
            if len(counts) > 1:
                click.echo("  mixed: " + ", ".join(f"{label} {n}" for label, n in counts.most_common(4)))


def reference_labels(book: Book, table: Path) -> dict[int, Counter[str]]:
    """For each group, the labels of the reference boxes that its glyphs stand in."""
    rows = defaultdict(list)
    with open(table, encoding="utf-8", newline="") as stream:
        for row in csv.DictReader(stream, delimiter="\t", quoting=csv.QUOTE_NONE):
            rows[int(row["page"])].append(row)
    votes: dict[int, Counter[str]] = defaultdict(Counter)
    for number, page in enumerate(book.pages, 1):
        glyphs = page.glyphs()
        boxes = np.array([page.scan_box(book.box([glyph])) for glyph in glyphs])
        for row in rows[number] if glyphs else []:
            x, y, width, height = (int(row[name]) for name in "xywh")
            shared = np.minimum(boxes[:, 2:], (x + width, y + height)) - np.maximum(boxes[:, :2], (x, y))
            both = shared.clip(0).prod(axis=1)
            fit = both / ((boxes[:, 2:] - boxes[:, :2]).prod(axis=1) + width * height - both)
            if fit.max() > SAME_BOX:
                votes[book.prototypes[glyphs[fit.argmax()].prototype].group][row["label"]] += 1
    return votes


@main.command()
@click.argument("path", metavar="BOOK", type=Path)
def speed(path: Path) -> None:
    """Repeat the book to 500 pages and 10,000 prototypes, and time the server's answers."""
    folder = Path(tempfile.mkdtemp())
    book = lengthened(load(path))
    click.echo(f"{len(book.pages)} pages, {len(book.prototypes):,} prototypes, {sum(book.counts()):,} glyphs")
    started = time.perf_counter()
    save(book, folder / "long.xml.xz")
    saving = time.perf_counter() - started
    click.echo(f"saving the whole file: {saving:.1f} s")
    command = [sys.executable, "-m", "docenc", "review", str(folder / "long.xml.xz"), "--no-browser"]
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            assert server.stdout
            url = server.stdout.readline().strip()
            click.echo(f"start: {time.perf_counter() - started:.1f} s")
            time_answers(url, book)
        finally:
            server.terminate()
    shutil.rmtree(folder)


def lengthened(book: Book) -> Book:
    """Each repetition of the pages has prototypes of its own, until there are enough; they stay in their groups."""
    size, pages = len(book.prototypes), []
    copies = -(-PROTOTYPES // size)
    for number in range(PAGES):
        pages.append(copy_page(book.pages[number % len(book.pages)]))
        for glyph in pages[-1].glyphs(noise=True):
            glyph.prototype += size * (number // len(book.pages) % copies)
    shapes = [replace(p, outline=p.outline.moved(copy, 0)) for copy in range(copies) for p in book.prototypes]
    return replace(book, prototypes=shapes, pages=pages)


def time_answers(url: str, book: Book) -> None:
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def call(route: str, **values: object) -> float:
        body = json.dumps(values).encode() if route == "change" else None
        address = url + (route if body else f"{route}?{urlencode(values)}")
        started = time.perf_counter()
        opener.open(urllib.request.Request(address, body, {"Content-Type": "application/json"})).read()
        return time.perf_counter() - started

    groups = labelling_order(book, book.counts())
    tab = {"tab": "benchmark", "edition": json.load(opener.open(url + "book"))["edition"], "seen": 0}
    crowded = [
        number for number, page in enumerate(book.pages) if len(page.lines()) > 9 and page.items[0].role != "noise"
    ]
    revisions = count()

    def change(action: str, **values: object) -> float:
        return call("change", action=action, since=next(revisions), **tab, **values)

    word = {"page": 2, "start": 0, "shown": 2}
    tasks = {
        "the whole alphabet": lambda n: call("book"),
        "a letter's lines": lambda n: call("occurrences", prototype=groups[n][0], start=0),
        "similar letters": lambda n: call("similar", prototype=groups[n][0], count=8),
        "the doubtful shapes": lambda n: call("doubts"),
        "a page": lambda n: call("page", page=n),
        "a word, spelt the same": lambda n: call("find", glyph=100 + 9 * n, quick=1, search=n, **word),
        "a word, by shape": lambda n: call("find", glyph=100 + 9 * n, search=n, **word),
        "a label, on disk": lambda n: change("label", prototypes=groups[n], label="x"),
        "a shape taken out": lambda n: change("separate", prototypes=[groups[0][-1 - n]]),
        "two letters joined": lambda n: change("join", prototypes=[groups[n][0], groups[-1 - n][0]]),
        "a block moved": lambda n: change("later", page=crowded[n], first=0, last=0),
    }
    for name, task in tasks.items():
        times = [1000 * task(n) for n in range(REPEATS)]
        click.echo(f"{name}: median {statistics.median(times):,.0f} ms, slowest {max(times):,.0f} ms")


if __name__ == "__main__":
    main()
