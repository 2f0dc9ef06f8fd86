"""Scene breaks that no glyph shows: a blank line or a short rule between two paragraphs."""

from statistics import median
from typing import Literal

from docenc.document.model import Block, Book, Figure, Line, Page

_BLANK = 1.7  # times the step from line to line: a step with a blank line in it
_RARE = 0.3  # of a book's paragraphs follow a blank line, at most, if that is not just how it parts them
_FEW = 2  # blank lines, which are no habit in however short a text

Kind = Literal["space", "rule"]


def mark_pauses(book: Book, pages: list[Page]) -> None:
    """Set `Line.after_break` on these pages of the book."""
    found = _scene_breaks(book)
    for line in (line for page in pages for line in page.lines()):
        line.after_break = found.get(id(line))


def _scene_breaks(book: Book) -> dict[int, Kind]:
    """By the `id()` of the line that follows each."""
    pairs: list[tuple[Line, int, bool, bool]] = []  # a line, the step to it, and if a rule or an initial came between
    for page in book.pages:
        above: Line | None = None
        ruled = opened = False
        for item in page.items:
            if isinstance(item, Block) and item.role == "body":
                for line in item.lines:
                    if above and (step := line.words[0][0].y - above.words[0][0].y) > 0:
                        pairs.append((line, step, ruled, opened))
                    above, ruled, opened = line, False, False
            elif isinstance(item, Figure) and item.role == "rule":
                ruled |= item.width > item.height
            elif item.role in ("drop-capital", "initial"):
                opened = True
            elif item.role not in ("noise", "frame", "marginal", "line-number", "notice"):
                above = None
    if not pairs:
        return {}
    pitch = median(step for _, step, _, _ in pairs)
    starts = [pair for pair in pairs if pair[0].starts_paragraph]
    spaced = [(line, ruled) for line, step, ruled, opened in starts if step > _BLANK * pitch and (ruled or not opened)]
    blanks = sum(not ruled for _, ruled in spaced)
    rare = blanks <= max(_RARE * len(starts), _FEW)
    return {id(line): "rule" if ruled else "space" for line, ruled in spaced if ruled or rare}
