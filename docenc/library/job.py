"""Take one book through encoding, decoding and its exports, leaving out the steps that are done.

Each result is written under another name and then renamed, so whatever bears its name is whole. After that a *record*
notes what the result was made from. A run that is killed between the two repeats one step, and loses nothing.
"""

import hashlib
import json
import shutil
import time
from dataclasses import asdict, dataclass, field
from pathlib import Path

from docenc.document import journal
from docenc.document.facts import facts
from docenc.document.storage import load, save
from docenc.errors import DocencError, InputError, OutputError
from docenc.exports import FORMATS, export
from docenc.library.shelf import Volume
from docenc.pipeline import encode
from docenc.runtime.files import write_file
from docenc.runtime.workers import Workers
from docenc.scans import find_pages

RECORDS = ".docenc"
SUFFIX = ".xml.xz"


@dataclass(frozen=True, slots=True)
class Order:
    """What is asked for every book. The paths are absolute, as a worker may stand elsewhere."""

    scans: Path
    output: Path
    keep_going: bool = False
    dpi: float | None = None
    split: bool = True
    flatten: bool = True
    language: str | None = None
    decode: bool = False
    lexicon: Path | None = None
    exports: tuple[str, ...] = ()


@dataclass(slots=True)
class Record:
    """What is done for a book. The strings are digests of what each step was given."""

    encoded: str = ""
    decoded: str = ""
    exported: dict[str, str] = field(default_factory=dict)
    document: str = ""
    edited: bool = False
    """Something else has written to the document, so it may hold a person's work."""
    figures: dict[str, int] = field(default_factory=dict)
    encode_warnings: list[str] = field(default_factory=list)
    decode_warnings: list[str] = field(default_factory=list)


@dataclass(slots=True)
class Outcome:
    """One row of the final table."""

    figures: dict[str, int] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    seconds: float | None = None
    """None if nothing was left to do."""
    error: str | None = None


def _stamp(files: tuple[Path, ...], *options: object) -> str:
    """Changes when a file or an option does. It reads no file, so that a finished library is passed over quickly."""
    states = [(file.name, file.exists() and (file.stat().st_size, file.stat().st_mtime_ns)) for file in files]
    return hashlib.sha256(json.dumps([states, options]).encode()).hexdigest()


class _Job:
    def __init__(self, order: Order, volume: Volume) -> None:
        self.order, self.volume, self.worked = order, volume, False
        self.document = self.result(SUFFIX)
        self.record_path = order.output / RECORDS / f"{volume.name}.json"
        try:
            self.record = Record(**json.loads(self.record_path.read_bytes()))
        except (OSError, TypeError, ValueError):
            self.record = Record()

    def result(self, suffix: str) -> Path:
        return self.order.output / f"{self.volume.name}{suffix}"

    def digest(self) -> str:
        parts = [path.read_bytes() for path in (self.document, journal.location(self.document)) if path.exists()]
        return hashlib.sha256(b"".join(parts)).hexdigest()

    def note(self, book_facts: dict | None = None) -> None:
        """Write the record; with the book's facts, after a change to the document."""
        if book_facts is not None:
            self.record.document = self.digest()
            self.record.figures = {name: book_facts[name] for name in ("pages", "words", "glyphs", "prototypes")}
            self.record.figures["bytes"] = self.document.stat().st_size
        write_file(self.record_path, json.dumps(asdict(self.record)).encode())
        self.worked = True

    def encode(self, jobs: int) -> None:
        order, files = self.order, self.volume.files
        stamp = _stamp(files, order.dpi if order.split and order.flatten else (order.dpi, order.split, order.flatten))
        if self.document.exists():
            if self.digest() != self.record.document:
                self.record.edited = True
                self.note(facts(load(self.document)))
            if self.record.edited and self.record.encoded != stamp:
                if load(self.document).sources != find_pages(files, keep_going=order.keep_going)[0]:
                    raise OutputError(f"{self.document}: is of other scans and may hold a person's work; move it away")
                self.record.encoded = stamp
                self.note()
            if self.record.encoded == stamp:
                return
        record = Record(encoded=stamp)
        with Workers(jobs) as workers:
            book = encode(
                files,
                keep_going=order.keep_going,
                dpi=order.dpi,
                split=order.split,
                flatten=order.flatten,
                language=order.language,
                workers=workers,
                warn=record.encode_warnings.append,
            )
        save(book, self.document, jobs)
        self.record = record
        self.note(facts(book))

    def decode(self, jobs: int) -> None:
        order = self.order
        stamp = _stamp((order.lexicon,) if order.lexicon else (), order.language)
        if self.record.decoded == stamp:
            return
        from docenc.language.lexicon import read_lexicon
        from docenc.language.tags import language_tag
        from docenc.reading import decode

        warnings: list[str] = []
        lexicon = read_lexicon(order.lexicon, order.language, warnings.append) if order.lexicon else None
        book = load(self.document)
        book.language = language_tag(order.language) if order.language else book.language
        warnings += decode(book, order.language, lexicon=lexicon, workers=Workers(jobs)).warnings
        save(book, self.document, jobs)
        self.record.decoded, self.record.decode_warnings = stamp, warnings
        self.note(facts(book))

    def export(self) -> None:
        book = None
        for name in self.order.exports:
            kind = FORMATS[name]
            target = self.result(f".{name}" if kind.folder else kind.suffixes[0])
            if name == "svg":  # the SVG font has that suffix
                target = self.result(".svg-pages")
            if target.exists() and self.record.exported.get(name) == self.record.document:
                continue
            book = book or load(self.document)
            if kind.folder:
                scratch = self.record_path.with_suffix(".part")
                shutil.rmtree(scratch, ignore_errors=True)
                export(book, scratch / "new", name)
                if target.exists():
                    target.rename(scratch / "old")  # at no moment does half a folder bear the name
                (scratch / "new").rename(target)
                shutil.rmtree(scratch, ignore_errors=True)
            else:
                export(book, target, name)
            self.record.exported[name] = self.record.document
            self.note()


def work_on(order: Order, jobs: int, volume: Volume) -> Outcome:
    """Do what is left to do for one book, on `jobs` cores. Whatever goes wrong is in the outcome, and is not raised."""
    start, job, error = time.perf_counter(), _Job(order, volume), None
    try:
        if volume.error:
            raise InputError(volume.error)
        if not (order.output / RECORDS).is_dir():
            raise OutputError(f"{order.output}: is not shared with the worker that took this book")
        if job.document.is_relative_to(order.scans) and not order.output.is_relative_to(order.scans):
            raise OutputError(f"{job.document}: would lie among the scans; choose another output folder")
        job.encode(jobs)
        if order.decode:
            job.decode(jobs)
        job.export()
    except (DocencError, OSError) as fault:
        error = str(fault)
    except MemoryError:
        error = "out of memory"
    except Exception as fault:  # even a fault of docenc's own must not stop the other books
        error = f"internal error: {fault!r}"
    record, seconds = job.record, time.perf_counter() - start if job.worked or error else None
    return Outcome(record.figures, record.encode_warnings + record.decode_warnings, seconds, error)
