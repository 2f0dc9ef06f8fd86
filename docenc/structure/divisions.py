"""The one place where the word divisions and line-end hyphens of a reader, or of a person, are written into a line."""

from collections.abc import Sequence

from docenc.document.model import Book, Glyph, Line, Page


def is_checked(line: Line) -> bool:
    """Whether a person has typed or confirmed the line. Its words, readings and hyphen then stay as they are."""
    return line.checked is not None


def divide_line(page: Page, line: Line, starts: Sequence[bool], hyphenated: bool | None) -> None:
    """Take a reader's proposal: for each glyph whether a word begins with it, and whether the last is a hyphen.

    None leaves the hyphen as it is. A checked line is not changed, and a corrected page keeps its hyphens.
    """
    if is_checked(line):
        return
    begins = list(starts)
    if page.corrected and line.hyphenated:
        begins[-1] = False  # the hyphen stays with its word
    line.words = _words(line.glyphs(), begins)
    if not page.corrected:
        line.hyphenated = (line.hyphenated if hyphenated is None else hyphenated) and len(line.words[-1]) > 1
        line.keeps_hyphen &= line.hyphenated


def settle_line(line: Line, text: str, starts: Sequence[bool], hyphenated: bool, divided: bool) -> None:
    """Take a person's text, with the words and the line end that follow from it. The line is checked from now on."""
    line.checked = text
    line.words = _words(line.glyphs(), starts)
    line.hyphenated = hyphenated
    line.keeps_hyphen &= hyphenated
    line.divided = divided


def turn_round(book: Book) -> None:
    """Make the book run the other way. Checked lines are turned too, since their text is in typing order."""
    book.direction = "rtl" if book.direction == "ltr" else "ltr"
    for page in book.pages:
        for line in page.lines(noise=True):
            line.words = [word[::-1] for word in reversed(line.words)]


def _words(glyphs: list[Glyph], starts: Sequence[bool]) -> list[list[Glyph]]:
    words: list[list[Glyph]] = []
    for glyph, start in zip(glyphs, starts, strict=True):
        if start or not words:
            words.append([])
        words[-1].append(glyph)
    return words
