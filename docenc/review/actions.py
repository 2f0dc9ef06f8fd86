"""What a person can do to a book. Each action works out its edits and says what they amount to; none applies them."""

from collections import Counter
from typing import NamedTuple

from docenc.document.edits import Edits, plain
from docenc.document.labels import is_typed, outdates
from docenc.document.model import Book, Reading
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
    outcome = "like its group again" if text is None else f"as {_quoted(text)}"
    edits = {("own", *place): None if text is None else plain(Reading(text))}
    return Plan(edits, f"Read one glyph on page {place[0] + 1} {outcome}")


def separate(book: Book, occurrences: Occurrences, prototype: int) -> Plan:
    """Make a prototype a group by itself. The label that it had from its group does not go with it."""
    rest = [index for index in members(book, {book.prototypes[prototype].group}) if index != prototype]
    if not rest:
        raise Refusal("That shape is a group by itself already.")
    edits: Edits = {("group", prototype): prototype}
    commonest = max(rest, key=occurrences.counts.__getitem__)
    if book.prototypes[prototype].group == prototype:
        edits |= {("group", index): commonest for index in rest}
    own, theirs = book.prototypes[prototype].reading, book.prototypes[commonest].reading
    if own and own.source == "person" and own == theirs:
        edits |= _relabelled(book, occurrences, [prototype], None)
    return Plan(edits, f"Took a shape of {_glyphs(occurrences.counts[prototype])} out of its group")


def join(book: Book, occurrences: Occurrences, prototypes: list[int]) -> Plan:
    """Make one group of the groups of these prototypes. A label that a person gave to one goes to all."""
    groups = {book.prototypes[index].group for index in prototypes}
    if len(groups) < 2:
        raise Refusal("Those are one group already.")
    joined = members(book, groups)
    readings = [book.prototypes[index].reading for index in joined]
    labels = sorted({reading.text for reading in readings if reading and reading.source == "person"})
    if len(labels) > 1:
        raise Refusal(f"These are labelled {' and '.join(map(_quoted, labels))}. Label them alike, then join them.")
    sizes: Counter[int] = Counter()
    for index in joined:
        sizes[book.prototypes[index].group] += occurrences.counts[index]
    edits: Edits = {("group", index): sizes.most_common(1)[0][0] for index in joined}
    if labels:
        open_to_it = [i for i, r in zip(joined, readings) if not (r and is_typed(r) and r.text != labels[0])]
        edits |= _relabelled(book, occurrences, open_to_it, Reading(labels[0]))
    return Plan(edits, f"Joined {len(groups)} groups" + "".join(f" as {_quoted(text)}" for text in labels))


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
