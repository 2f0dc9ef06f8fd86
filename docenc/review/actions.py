"""What a person can do to a book. Each action works out its edits and says what they amount to; none applies them."""

import unicodedata
from collections import Counter
from typing import NamedTuple

from docenc.document.arrangement import keyed_glyphs
from docenc.document.edits import Edits, Field, plain
from docenc.document.labels import outdates
from docenc.document.model import Book, Reading
from docenc.document.sources import SURE, is_typed
from docenc.review.occurrences import Occurrences, Place
from docenc.review.session import Refusal

_LIKELY = 0.5
"""The confidence from which a shape's own proposal is not overruled by taking its letter's."""


class Plan(NamedTuple):
    edits: Edits
    summary: str


def label(book: Book, occurrences: Occurrences, prototypes: list[int], text: str | None) -> Plan:
    """Give prototypes a person's reading, or with None take their readings away."""
    reading = None if text is None else Reading(text)
    glyphs = _glyphs(sum(occurrences.counts[index] for index in prototypes))
    summary = f"Cleared the label of {glyphs}" if text is None else f"Labelled {glyphs} as {_quoted(text)}"
    return Plan(_relabelled(book, occurrences, prototypes, reading), summary)


def take_proposal(book: Book, occurrences: Occurrences, prototypes: list[int], text: str) -> Plan:
    """Label the shapes of a letter as it is proposed, but for those that are read otherwise.

    They may be another letter that was grouped with this one, or the second piece of a sign.
    """

    def differs(reading: Reading | None) -> bool:
        if reading is None or _composed(reading.text) == text:
            return False
        return reading.confidence >= _LIKELY or len(reading.text) != len(text)

    spared = [index for index in prototypes if differs(book.prototypes[index].reading)]
    plan = label(book, occurrences, [index for index in prototypes if index not in spared], text)
    return Plan(plan.edits, plan.summary + _sparing(book, spared))


def correct(book: Book, place: Place, text: str | None) -> Plan:
    """Give one occurrence a reading of its own, or with None its prototype's again."""
    page = book.pages[place[0]]
    glyph = page.glyphs(noise=True)[place[1]]
    if any(line.checked is not None and any(g is glyph for g in line.glyphs()) for line in page.lines(noise=True)):
        raise Refusal("Not saved: its line is checked, so correct it in Proof.")
    outcome = "like its letter again" if text is None else f"as {_quoted(text)}"
    reading = None if text is None else Reading(text, span=glyph.reading.span if glyph.reading else 1)
    edits = dict.fromkeys(_own_readings(book, [place]), plain(reading))
    return Plan(edits, f"Read one glyph on page {place[0] + 1} {outcome}")


def _own_readings(book: Book, places: list[Place]) -> list[Field]:
    keys = {page: list(keyed_glyphs(book.pages[page])) for page in {page for page, _ in places}}
    return [("glyph", page, keys[page][glyph], "reading") for page, glyph in places]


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
    """Make one letter of the letters of these prototypes. A label that a person gave to one goes to all.

    A shape of a mixed letter that surely reads otherwise keeps its reading, and is not pinned.
    """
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
    dissenters = _dissenters(book, occurrences, joined, labels[0] if labels else None)
    # The largest letter's commonest shape stands for it. Its other members are no surer than they were.
    keeper = max(members(book, {largest}), key=lambda index: (index not in dissenters, occurrences.counts[index]))
    newcomers = [index for index in joined if book.prototypes[index].group != largest]
    is_scrap = all(book.prototypes[index].scrap for index in prototypes)
    edits = _placed([keeper, *newcomers], largest, is_scrap) | {("scrap", index): is_scrap for index in joined}
    for index in dissenters:
        edits.pop(("pinned", index), None)
    summary = f"Joined {len(groups)} letters"
    if labels:
        other = {i: r for i, r in zip(joined, readings) if r and _composed(r.text) != labels[0]}
        open_to_it = [i for i in joined if i not in dissenters and not is_typed(other.get(i))]
        edits |= _relabelled(book, occurrences, open_to_it, Reading(labels[0]))
        summary += f" as {_quoted(labels[0])}"
        if overruled := [i for i in open_to_it if i in other and other[i].confidence >= SURE]:
            count = _glyphs(sum(occurrences.counts[index] for index in overruled))
            summary += f". Careful: {count} had been read as {_texts(book, overruled)}"
    return Plan(edits, summary + _sparing(book, dissenters))


def _dissenters(book: Book, occurrences: Occurrences, shapes: list[int], label: str | None) -> list[int]:
    """The shapes of mixed letters that surely read otherwise than the label, or else than most of the glyphs."""
    readings = {index: reading for index in shapes if (reading := book.prototypes[index].reading)}
    texts = {index: _composed(reading.text) for index, reading in readings.items()}
    votes: Counter[str] = Counter()
    for index, text in texts.items():
        votes[text] += occurrences.counts[index]
    wanted = label if label is not None else max(votes, key=votes.__getitem__, default=None)
    kinds = Counter(group for group, _ in {(book.prototypes[index].group, text) for index, text in texts.items()})
    return [
        index
        for index, reading in readings.items()
        if kinds[book.prototypes[index].group] > 1 and texts[index] != wanted and reading.confidence >= SURE
    ]


def _sparing(book: Book, shapes: list[int]) -> str:
    subject = "One shape still reads" if len(shapes) == 1 else f"{len(shapes)} shapes still read"
    return f". {subject} {_texts(book, shapes)}" if shapes else ""


def _texts(book: Book, shapes: list[int]) -> str:
    texts = dict.fromkeys(reading.text for index in shapes if (reading := book.prototypes[index].reading))
    return ", ".join(map(_quoted, list(texts)[:4]))


def _composed(text: str) -> str:
    """Earlier releases stored a label in the form in which it was typed."""
    return unicodedata.normalize("NFC", text)


def _placed(prototypes: list[int], group: int, scrap: bool) -> Edits:
    """Put prototypes in a letter for good."""
    values = {"group": group, "pinned": True, "scrap": scrap}
    return {(name, index): value for index in prototypes for name, value in values.items()}


def _label_of(reading: Reading | None) -> str | None:
    return _composed(reading.text) if reading and reading.source == "person" else None


def members(book: Book, groups: set[int]) -> list[int]:
    return [index for index, prototype in enumerate(book.prototypes) if prototype.group in groups]


def _relabelled(book: Book, occurrences: Occurrences, prototypes: list[int], reading: Reading | None) -> Edits:
    outdated = [index for index in prototypes if outdates(book.prototypes[index].reading, reading)]
    exceptions = occurrences.places(occurrences.of(outdated, proposed_exceptions=True))
    edits: Edits = {("reading", index): plain(reading) for index in prototypes}
    return edits | dict.fromkeys(_own_readings(book, exceptions))


def _glyphs(count: int) -> str:
    return f"{count:,} glyph{'s' * (count != 1)}"


def _quoted(text: str) -> str:
    return f"“{text}”" if text else "nothing"
