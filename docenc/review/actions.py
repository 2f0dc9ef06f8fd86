"""What a person can do to a book. Each action works out its edits and says what they amount to; none applies them."""

from collections import Counter
from typing import NamedTuple

from docenc.document.edits import Edits, plain
from docenc.document.labels import outdates
from docenc.document.model import Book, Reading
from docenc.document.sources import is_typed
from docenc.review.occurrences import Occurrences, Place
from docenc.review.session import Refusal


class Plan(NamedTuple):
    edits: Edits
    summary: str


def label(book: Book, occurrences: Occurrences, prototypes: list[int], text: str | None) -> Plan:
    """Give prototypes a person's reading, or with None take their readings away."""
    reading = None if text is None else Reading(text)
    glyphs = _glyphs(sum(occurrences.counts[index] for index in prototypes))
    summary = f"Cleared the label of {glyphs}" if text is None else f"Labelled {glyphs} as {_quoted(text)}"
    return Plan(_relabelled(book, occurrences, prototypes, reading), summary)


def correct(place: Place, text: str | None) -> Plan:
    """Give one occurrence a reading of its own, or with None its prototype's again."""
    outcome = "like its letter again" if text is None else f"as {_quoted(text)}"
    edits = {("own", *place): None if text is None else plain(Reading(text))}
    return Plan(edits, f"Read one glyph on page {place[0] + 1} {outcome}")


def separate(
    book: Book, occurrences: Occurrences, prototypes: list[int], text: str | None = None, to: int | None = None
) -> Plan:
    """Take shapes out of their letter, and make them one of their own, or put them in that of the prototype `to`.

    They get the label `text`, or else their new letter's. The label that they had from the old one does not go along.
    """
    group, taken = book.prototypes[prototypes[0]].group, set(prototypes)
    rest = [index for index in members(book, {group}) if index not in taken]
    if any(book.prototypes[index].group != group for index in prototypes):
        raise Refusal("Those shapes are not of one letter.")
    if to is not None and book.prototypes[to].group == group:
        raise Refusal("That shape is in that letter already.")
    if to is None and not rest:
        raise Refusal("That is a letter by itself already.")
    commonest = occurrences.counts.__getitem__
    if to is None:
        edits = _placed(prototypes, max(prototypes, key=commonest), scrap=False)
    else:
        edits = _placed([*prototypes, to], book.prototypes[to].group, book.prototypes[to].scrap)
        text = text if text is not None else _label_of(book.prototypes[to].reading)
    old = None
    if rest:
        keeper = max(rest, key=commonest)
        edits["pinned", keeper], old = True, _label_of(book.prototypes[keeper].reading)
        if group in taken:
            edits |= {("group", index): keeper for index in rest}
    if text is not None:
        edits |= _relabelled(book, occurrences, prototypes, Reading(text))
    elif old is not None:
        inherited = [index for index in prototypes if _label_of(book.prototypes[index].reading) == old]
        edits |= _relabelled(book, occurrences, inherited, None)
    shapes = "a shape" if len(prototypes) == 1 else f"{len(prototypes)} shapes"
    what = f"{shapes} of {_glyphs(sum(map(commonest, prototypes)))}"
    summary = f"Took {what} out of its letter" if to is None else f"Moved {what} to another letter"
    return Plan(edits, summary if text is None else f"{summary}, as {_quoted(text)}")


def join(book: Book, occurrences: Occurrences, prototypes: list[int]) -> Plan:
    """Make one letter of the letters of these prototypes. A label that a person gave to one goes to all."""
    groups = {book.prototypes[index].group for index in prototypes}
    if len(groups) < 2:
        raise Refusal("Those are one letter already.")
    joined = members(book, groups)
    readings = [book.prototypes[index].reading for index in joined]
    labels = sorted({text for text in map(_label_of, readings) if text is not None})
    if len(labels) > 1:
        raise Refusal(f"These are labelled {' and '.join(map(_quoted, labels))}. Label them alike, then join them.")
    sizes: Counter[int] = Counter()
    for index in joined:
        sizes[book.prototypes[index].group] += occurrences.counts[index]
    ((largest, _),) = sizes.most_common(1)
    # The largest letter's commonest shape stands for it. Its other members are no surer than they were.
    keeper = max(members(book, {largest}), key=occurrences.counts.__getitem__)
    newcomers = [index for index in joined if book.prototypes[index].group != largest]
    is_scrap = all(book.prototypes[index].scrap for index in prototypes)
    edits = _placed([keeper, *newcomers], largest, is_scrap) | {("scrap", index): is_scrap for index in joined}
    if labels:
        open_to_it = [i for i, r in zip(joined, readings) if not (r and is_typed(r) and r.text != labels[0])]
        edits |= _relabelled(book, occurrences, open_to_it, Reading(labels[0]))
    return Plan(edits, f"Joined {len(groups)} letters" + "".join(f" as {_quoted(text)}" for text in labels))


def _placed(prototypes: list[int], group: int, scrap: bool) -> Edits:
    """Put prototypes in a letter for good."""
    values = {"group": group, "pinned": True, "scrap": scrap}
    return {(name, index): value for index in prototypes for name, value in values.items()}


def _label_of(reading: Reading | None) -> str | None:
    return reading.text if reading and reading.source == "person" else None


def members(book: Book, groups: set[int]) -> list[int]:
    return [index for index, prototype in enumerate(book.prototypes) if prototype.group in groups]


def _relabelled(book: Book, occurrences: Occurrences, prototypes: list[int], reading: Reading | None) -> Edits:
    outdated = [index for index in prototypes if outdates(book.prototypes[index].reading, reading)]
    exceptions = occurrences.places(occurrences.of(outdated, proposed_exceptions=True))
    edits: Edits = {("reading", index): plain(reading) for index in prototypes}
    return edits | {("own", *place): None for place in exceptions}


def _glyphs(count: int) -> str:
    return f"{count:,} glyph{'s' * (count != 1)}"


def _quoted(text: str) -> str:
    return f"“{text}”" if text else "nothing"
