"""Where the old pages lie in the running text, for the bookmarks and the printed contents that point to them."""

from docenc.document.model import Book
from docenc.exports.flow.parts import Flow, PageStart, Passage
from docenc.exports.folios import printed_numbers
from docenc.exports.headings import label

_RENUMBERED = 0.8  # of the printed contents' numbers must be pages of the book, for it to get the new numbers


def contents_targets(book: Book, flow: Flow) -> dict[Passage, int]:
    """The page that each entry of the printed contents points to."""
    entries = [part for part in flow.passages() if part.role == "contents" and len(part.rows) > 1]
    pages = {text: page for page, text in reversed(list(enumerate(printed_numbers(book))))} if entries else {}
    numbers = {entry: label(book, (word.glyphs() for word in entry.rows[1])) or "" for entry in entries}
    targets = {entry: pages[text] for entry, text in numbers.items() if text in pages}
    return targets if len(targets) >= _RENUMBERED * len(entries) else {}


def page_places(book: Book, flow: Flow) -> list[int]:
    """For each printed page, the part that stands for it: its first heading, or passage, or the one it lies in."""
    places: dict[int, int] = {}
    for rank in (0, 1, 2):
        for place, part in reversed(list(enumerate(flow.parts))):
            if isinstance(part, PageStart) and rank == 0:
                places[part.page] = place
            elif isinstance(part, Passage) and rank == 0:
                places.update((page, place) for word in part.words() for page in word.pages)
            elif isinstance(part, Passage) and (rank == 1 or part.role == "heading"):
                places[part.page] = place
    return [places[page] for page in range(len(book.pages))]
