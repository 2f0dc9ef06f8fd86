"""Plain text: UTF-8, a line for each printed line, a form feed after each page."""

from pathlib import Path

from docenc.document.model import Book
from docenc.document.text import page_text
from docenc.runtime.files import write_file


def write(book: Book, path: Path) -> None:
    write_file(path, "".join(page_text(book, page) + "\f" for page in book.pages).encode())
