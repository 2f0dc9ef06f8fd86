"""`docenc search`."""

import json
import re
from pathlib import Path

import click

from docenc.cli.terminal import counted
from docenc.errors import UsageError

_NUMBER = r"\s*(\d+(?:\.\d*)?)\s*"
_POINT = re.compile(rf"\s*(\d+)\s*:{_NUMBER},{_NUMBER}")


@click.command()
@click.argument("document", metavar="BOOK", type=click.Path(path_type=Path))
@click.argument("query", nargs=-1)
@click.option("--like", metavar="PAGE:X,Y", help="Find the word that stands at this point, in the scan's pixels.")
@click.option("--exact", is_flag=True, help="Allow no wrong letter; with --like, only the surest look-alikes.")
@click.option("--json", "as_json", is_flag=True, help="Print the hits as a JSON list.")
@click.option("--same", "rules", multiple=True, metavar="A=B", help="Spellings that find each other. May be repeated.")
@click.option("--equivalents", type=click.Path(path_type=Path), help="A file with such a rule on each line.")
def command(
    document: Path,
    query: tuple[str, ...],
    like: str | None,
    exact: bool,
    as_json: bool,
    rules: tuple[str, ...],
    equivalents: Path | None,
) -> None:
    """Find a word or phrase by its text, or any word by an example.

    A search by text needs readings, and forgives case, accents, long s, ligatures, old spellings, abbreviations,
    split words and a wrong letter. A search by example works in a book that nobody has read. Each hit is
    printed as its page, its box (left, top, right, bottom) and its context; `~` marks a near match.
    """
    if bool(query) == (like is not None):
        raise UsageError("give either a QUERY or --like PAGE:X,Y")
    point = _POINT.fullmatch(like or "")
    if like is not None and point is None:
        raise UsageError(f"--like {like}: write the page and a point on it, such as 12:840,1310")

    from docenc.document.storage import load
    from docenc.reading.search import Index
    from docenc.reading.search.equivalents import read_equivalents, spellings_of

    for rule in rules:
        if not spellings_of(rule):
            raise UsageError(f"--same {rule}: write two spellings, such as bh=ḃ")
    same = [*map(spellings_of, rules), *(read_equivalents(equivalents) if equivalents else ())]
    book = load(document)
    if point:
        hits = Index(book).like_point(int(point[1]) - 1, float(point[2]), float(point[3]))
        hits = [hit for hit in hits if hit.exact or not exact]
    elif any(map(book.reading, book.glyphs())):
        hits = Index(book, same).find(" ".join(query), exact)
    else:
        raise UsageError(f"{document}: has no readings; run `docenc decode` or `docenc label`, or search with --like")

    if as_json:
        rows = [
            {
                "page": hit.page + 1,
                "box": hit.box,
                "parts": [{"page": page + 1, "box": box} for page, box in hit.parts],
                **{name: getattr(hit, name) for name in ("text", "before", "after", "exact")},
            }
            for hit in hits
        ]
        click.echo(json.dumps(rows))
        return
    for hit in hits:
        context = f"{hit.before}{'' if hit.exact else '~'}[{hit.text}]{hit.after}"
        shown = re.sub("[\U000f0000-\U0010ffff]", "·", context)  # no terminal has the book's own font
        click.echo(f"{hit.page + 1}\t{','.join(map(str, hit.box))}\t{shown}")
    click.echo(counted(len(hits), "hit"), err=True)
