"""What an edition calls each printed page."""

from docenc.document.model import Book
from docenc.structure.folios import count_pages


def printed_numbers(book: Book) -> list[str]:
    """A label for each page: the source file's own, or else the number that is printed on it.

    A page whose number is not known has its place in the book, in brackets; or without, if no number is known at all.
    """
    counted = count_pages(book)
    unknown = "[{}]" if any(counted) else "{}"
    return [
        page.label or number or unknown.format(place)
        for place, (page, number) in enumerate(zip(book.pages, counted), 1)
    ]
