"""Take each kind of label in turn, and sum up how it went. The recogniser is loaded only if it is needed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from docenc.document.model import Book
from docenc.errors import UsageError
from docenc.labelling.differences import Disagreement
from docenc.runtime.progress import Progress, silent
from docenc.runtime.workers import Workers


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
    """Glyphs read with a confidence of 0.9 or more. The three are counted if text or OCR was given."""
    warnings: list[str] = field(default_factory=list)


def label(
    book: Book,
    transcripts: Mapping[int, Path | str] | None = None,
    *,
    text: Path | str | None = None,
    ocr: Path | str | None = None,
    table: Path | str | None = None,
    language: str | None = None,
    workers: Workers | None = None,
    progress: Progress = silent,
) -> Labelling:
    """Give the book its readings, in place. The look of the book does not change.

    `transcripts` names the text file of some pages, counted from 0, and `text` that of the whole book. `ocr` is a
    folder of ALTO, PAGE or hOCR, and `table` a spreadsheet of labels. The table is taken first, then the OCR, then
    the typed text. `language` is a code or a name. `workers` says how many cores to use; by default, all.
    """
    if not (transcripts or text or ocr or table):
        raise UsageError("give transcripts, a text, OCR or a table to label the book from")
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
    return done
