"""From a book and an edition file to the reflowed book in one format, its cover, and the report."""

from pathlib import Path

from docenc.document.model import Book
from docenc.errors import UsageError
from docenc.exports.capitals import with_even_capitals
from docenc.exports.flow.gather import gather, with_open_spaces
from docenc.exports.flow.parts import Flow
from docenc.exports.pdf.trim import Trim, plan_paper
from docenc.exports.publishing.booktype import BookType
from docenc.exports.publishing.edition import Edition, own_edition
from docenc.exports.publishing.outline import Outline
from docenc.exports.publishing.report import Doubts, Report
from docenc.exports.publishing.selection import described, selected
from docenc.runtime.files import write_file

_FEWEST_MARGINAL_NOTES = 0.1  # to a printed page, for the outer margin to be widened for them
_LOOSENESS = 1.1  # a book takes so many times the room of its words, with its short lines and headings


def write(whole: Book, path: Path, page: str, size: str | float, edition: Edition | None, cover: Path | None) -> Report:
    """The path's suffix tells the format."""
    suffix = path.suffix.lower()
    if whole.vertical and suffix not in (".epub", ".html"):
        raise UsageError(f"{path}: vertical text is reflowed only as .epub or .html; `export` writes its facsimile PDF")
    plan_paper(page, size)
    type = BookType(with_open_spaces(whole))  # a page that is left out may still lend its letters
    book = with_open_spaces(with_even_capitals(selected(whole, edition) if edition else whole))
    flow = gather(book)
    paper, outline = _paper(book, flow, page, size, suffix != ".docx"), Outline(book, flow, edition)
    doubts = Doubts(book, flow, outline)
    if suffix == ".pdf":
        from docenc.exports.pdf import typeset
        from docenc.exports.pdf.framing import Framing

        report = typeset.write(Framing(book, flow, paper, outline, type), doubts, path)
    else:
        _write_unpaged(book, flow, paper, outline, type, path)
        report = doubts.by_old_pages()
    if cover:
        from docenc.exports.pdf import cover as covers

        titled = described(whole, edition) if edition else whole
        if cover.suffix.lower() == ".pdf":
            covers.write(titled, cover, edition or own_edition(book), type, paper, report)
        else:
            write_file(cover, covers.front_picture(titled, edition or own_edition(book), type, cover))
    return report


def _write_unpaged(book: Book, flow: Flow, paper: Trim, outline: Outline, type: BookType, path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix == ".epub":
        from docenc.exports.web import epub, frontmatter

        front = frontmatter.FrontMatter(outline.edition, outline, type, path) if outline.edition else None
        epub.write(book, path, front)
    elif suffix in (".docx", ".typ"):
        from docenc.exports.manuscript import typst_source, word
        from docenc.exports.manuscript.typed import Manuscript
        from docenc.exports.pdf.framing import Framing

        manuscript = Manuscript(book, flow, paper, outline, type)
        if suffix == ".docx":
            word.write(manuscript, outline.edition, path)
        else:
            typst_source.write(manuscript, Framing(book, flow, paper, outline, type), path)
    else:
        from docenc.exports.web import html

        html.write(book, path)


def _paper(book: Book, flow: Flow, page: str, size: str | float, notes_in_margin: bool) -> Trim:
    """The margins, for a text of this length and with these notes."""
    length = sum(book.metrics.space + sum(cast.sort.advance for cast in word.casts) for word in flow.words())
    aside = (passage.rows[0] for passage in flow.passages() if passage.role == "marginal")
    notes = sum(any(len(word.casts) > 1 for word in row) for row in aside)  # a lone mark may be a speck
    area = _LOOSENESS * flow.leading * length / book.metrics.units_per_em
    return plan_paper(page, size, area, notes_in_margin and notes > _FEWEST_MARGINAL_NOTES * len(book.pages))
