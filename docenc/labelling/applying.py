"""Take each kind of label in turn, and sum up how it went. The recogniser is loaded only if it is needed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from docenc.document.model import Book
from docenc.document.text import line_text
from docenc.errors import UsageError
from docenc.labelling.differences import Disagreement
from docenc.runtime.progress import Progress, silent
from docenc.runtime.workers import Workers, cores


@dataclass(slots=True)
class Labelling:
    """What `label` did. Pages count from 0."""

    labelled: int = 0
    cleared: int = 0
    """Prototypes to which the table gave a reading, and from which it took one."""
    ocr_pages: int = 0
    aligned: dict[int, float] = field(default_factory=dict)
    """For each page that had a typed text: the share of that text that was found among its glyphs."""
    differences: list[Disagreement] = field(default_factory=list)
    """Where the book and the typed text disagree."""
    glyphs: int = 0
    read: int = 0
    sure: int = 0
    """Glyphs read with a confidence of 0.9 or more. The three are counted if text, lines or OCR were given."""
    warnings: list[str] = field(default_factory=list)
    checked: int = 0
    """The lines that were given and are now checked."""
    revised: int = 0
    """Other lines whose text has changed by what those taught."""
    errors_left: float | None = None
    """If lines were given: the wrong or unread characters to expect in the unchecked ones."""


def label(
    book: Book,
    transcripts: Mapping[int, Path | str] | None = None,
    *,
    text: Path | str | None = None,
    ocr: Path | str | None = None,
    table: Path | str | None = None,
    lines: Path | str | Mapping[int, str] | None = None,
    language: str | None = None,
    workers: Workers | None = None,
    progress: Progress = silent,
) -> Labelling:
    """Give the book its readings, in place. The look of the book does not change.

    `transcripts` names the text file of some pages, counted from 0, and `text` that of the whole book. `ocr` is a
    folder of ALTO, PAGE or hOCR, and `table` a spreadsheet of labels. `lines` is a table of checked lines, or their
    texts by id. The table is taken first, then the OCR, the typed text and the lines. In a book that is read already,
    a reading changes only for a better one.
    `language` is a code or a name. `workers` says how many cores to use; by default, all.
    """
    if not (transcripts or text or ocr or table or lines is not None):
        raise UsageError("give transcripts, a text, OCR, a table or lines to label the book from")
    done, summaries, jobs = Labelling(), [], workers.jobs if workers else None
    if language:
        from docenc.language.tags import language_tag

        language = language_tag(language)
    if table:
        from docenc.labelling.table import apply_table

        taken = apply_table(book, table)
        done.labelled, done.cleared, done.warnings = taken.labelled, taken.cleared, taken.warnings
        book.language = language or book.language
    if ocr:
        from docenc.labelling.ocr import apply_ocr

        summaries.append(apply_ocr(book, ocr, language, progress, jobs))
        done.ocr_pages = len(summaries[-1].aligned)
    if transcripts or text:
        from docenc.labelling.transcripts import apply_transcripts

        summary, done.differences = apply_transcripts(book, transcripts or {}, text, language, progress, jobs)
        done.aligned = summary.aligned
        summaries.append(summary)
    for summary in summaries:
        done.glyphs, done.read, done.sure = summary.glyphs, summary.read, summary.sure
        done.warnings += summary.warnings
    if lines is not None:
        book.language = language or book.language
        _check_lines(book, lines, done, jobs or cores(), progress)
    return done


def _check_lines(
    book: Book, lines: Path | str | Mapping[int, str], done: Labelling, jobs: int, progress: Progress
) -> None:
    from docenc.labelling.lines import apply_lines
    from docenc.reading.doubts import Doubts
    from docenc.reading.proofreading import revise
    from docenc.reading.recording import tally
    from docenc.structure import revise_structure

    done.checked = apply_lines(book, lines, done.warnings.append)
    if done.checked:
        before = [(line, line_text(book, line)) for page in book.pages for line in page.lines()]
        signs = revise(book, jobs, progress)
        done.revised = sum(line_text(book, line) != text for line, text in before)
        revise_structure(book, signs.lexicon if signs else None)
    done.glyphs, done.read, done.sure = tally(book)
    done.errors_left = Doubts(book).errors_left
