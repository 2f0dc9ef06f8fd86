"""The alphabet in the order in which a person should label it."""

from collections.abc import Sequence

from docenc.document.model import Book


def labelling_order(book: Book, counts: Sequence[int]) -> list[list[int]]:
    """The groups that occur in the text, as lists of prototypes, both with the most often printed first.

    A label makes every occurrence of its group readable, so no other order makes more text readable sooner. Dirt and
    fragments come after the letters.
    """
    groups: dict[int, list[int]] = {}
    for index in sorted(range(len(book.prototypes)), key=lambda index: -counts[index]):
        groups.setdefault(book.prototypes[index].group, []).append(index)
    totals = {name: sum(counts[member] for member in members) for name, members in groups.items()}
    order = sorted(groups, key=lambda name: (book.prototypes[groups[name][0]].scrap, -totals[name], name))
    return [groups[name] for name in order if totals[name]]
