"""Read the words and boxes in ALTO, PAGE and hOCR, of any version and from any engine, and find each file's page."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

from lxml import etree

from docenc.document.model import Book, Box
from docenc.errors import InputError
from docenc.runtime.textfiles import MAX_BYTES, read_text

SUFFIXES = {".xml", ".alto", ".page", ".hocr", ".html", ".htm", ".xhtml"}
_HOCR_LINES = {"ocr_line", "ocrx_line", "ocr_header", "ocr_caption", "ocr_textfloat"}
_HOCR_CHOICE = re.compile(r"(lstm_choices|choice|timestep|symbol)_?\d")  # ids of what Tesseract weighed and rejected
_ALTO_UNITS = {"pixel": None, "mm10": 254.0, "inch1200": 1200.0}
_PREFERRED = (
    "page",
    "alto",
    "hocr",
)  # where an export has several formats, people's corrections are surest in the first
_DEPTH = 3  # folders: Transkribus puts its pages in JOB/DOCUMENT/page
_HOCR_BOX = re.compile(r"\bbbox\s+(-?[\d.]+)\s+(-?[\d.]+)\s+(-?[\d.]+)\s+(-?[\d.]+)")
_HOCR_IMAGE = re.compile(r"""\bimage\s+["']?([^"';]+)""")


@dataclass(slots=True)
class OcrPage:
    path: Path
    image: str
    """The scan's name as the engine recorded it, or nothing."""
    size: tuple[float, float] | None
    """In the unit of the boxes, which need not be the scan's pixel."""
    pieces: list[tuple[str, Box]]
    """Words, or whole lines or regions where the engine gave no words."""
    per_inch: float | None = None
    """How many of the boxes' units make an inch, if they are not pixels."""


def read_ocr(folder: Path, book: Book) -> dict[int, OcrPage]:
    """The OCR of each page of the book that has any. `folder` may be one file instead. Other files are passed over."""
    try:
        pages = _read_files([folder]) if folder.is_file() else _read_export(folder, _DEPTH)
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror or error}") from error
    if not pages:
        raise InputError(f"{folder}: holds no ALTO, PAGE or hOCR")
    return _assign(pages, book, folder)


def _read_export(folder: Path, depth: int) -> list[OcrPage]:
    """The OCR in a folder, or else in the one folder below it that has any."""
    entries = sorted(path for path in folder.iterdir() if not path.name.startswith((".", "__MACOSX")))
    pages = _read_files([path for path in entries if path.suffix.lower() in SUFFIXES and path.is_file()])
    if pages or not depth:
        return pages
    inner = [path for path in entries if path.is_dir()]
    for name in _PREFERRED:
        for path in inner:
            if path.name.lower() == name and (pages := _read_export(path, depth - 1)):
                return pages
    found = {path.name: pages for path in inner if (pages := _read_export(path, depth - 1))}
    if len(found) > 1:
        raise InputError(f"{folder}: has OCR in several folders ({', '.join(list(found)[:3])}); name the book's own")
    return next(iter(found.values()), [])


def _read_files(paths: list[Path]) -> list[OcrPage]:
    by_page: dict[str, list[OcrPage]] = {}
    for path in sorted(paths, key=_natural):
        if found := _read_file(path):
            by_page.setdefault(_stem(path.name), found)  # one page in two formats counts once
    return [page for found in by_page.values() for page in found]


def _natural(path: Path) -> list[str | int]:
    return [int(part) if i % 2 else part.casefold() for i, part in enumerate(re.split(r"(\d+)", path.name))]


def _stem(name: str) -> str:
    name = re.split(r"[/\\]", name)[-1].casefold()
    return re.sub(r"([._](alto|page|hocr))?\.[a-z]\w{1,4}$", "", name)


def _assign(pages: list[OcrPage], book: Book, folder: Path) -> dict[int, OcrPage]:
    """Each file goes to a scan, and so to both pages of a spread that was split, unless there is one for each page."""
    if len(pages) == len(book.pages):
        scans = [[number] for number in range(len(book.pages))]
    else:
        places = [(p.source, p.member, p.place) if p.mesh else n for n, p in enumerate(book.pages)]
        scans = [list(numbers) for _, numbers in groupby(range(len(places)), places.__getitem__)]
    firsts = [book.pages[numbers[0]] for numbers in scans]
    stems = ["" if page.source is None else _stem(page.member or book.sources[page.source].name) for page in firsts]
    return {number: page for scan, page in _match(pages, stems, folder).items() for number in scans[scan]}


def _match(pages: list[OcrPage], stems: list[str], folder: Path) -> dict[int, OcrPage]:
    """By the scans' names; or in order, if there is one for each scan; or by the numbers in the files' names."""
    counts = Counter(stems)
    named = {stem: number for number, stem in enumerate(stems) if stem and counts[stem] == 1}
    for names in ([page.image for page in pages], [page.path.name for page in pages]):
        matched = [(named[_stem(name)], page) for name, page in zip(names, pages) if _stem(name) in named]
        if len(dict(matched)) == len(matched) >= min(len(pages), len(stems), len(named) or 1):
            return dict(matched)
    if len(pages) == len(stems):
        return dict(enumerate(pages))
    numbers = [int((re.findall(r"\d+", _stem(page.path.name)) or [0])[-1]) for page in pages]
    if len(set(numbers)) == len(numbers) and all(1 <= number <= len(stems) for number in numbers):
        return {number - 1: page for number, page in zip(numbers, pages)}
    raise InputError(
        f"{folder}: has the OCR of {len(pages)} pages, and the book has {len(stems)}; "
        "name each file after its scan, or after its page, as 0001.xml"
    )


def _read_file(path: Path) -> list[OcrPage]:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path}: is larger than {MAX_BYTES >> 20} MB, the limit for an OCR file")
        data = path.read_bytes()
        try:
            root = etree.fromstring(data, etree.XMLParser(resolve_entities=False, no_network=True))
            is_html = etree.QName(root).localname == "html"
        except etree.XMLSyntaxError:
            if path.suffix.lower() in (".xml", ".alto", ".page"):
                raise
            is_html = True
        if is_html:
            root = etree.fromstring(read_text(path).encode(), etree.HTMLParser(encoding="utf-8", no_network=True))
            return [] if root is None else list(_hocr(path, root))
        reader = {"alto": _alto, "PcGts": _page}.get(etree.QName(root).localname)
        return list(reader(path, root)) if reader else []
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from error
    except etree.XMLSyntaxError as error:
        raise InputError(f"{path}: is damaged: {error.msg}") from error
    except ValueError as error:
        raise InputError(f"{path}: is damaged: a position is not a number") from error


def _size(width: str | float | None, height: str | float | None) -> tuple[float, float] | None:
    size = float(width or 0), float(height or 0)
    return size if min(size) > 0 else None


def _alto(path: Path, root: Any) -> Iterator[OcrPage]:
    def box(element: Any) -> Box | None:
        if any(element.get(name) is None for name in ("HPOS", "VPOS", "WIDTH", "HEIGHT")):
            return None
        x, y, width, height = (float(element.get(name)) for name in ("HPOS", "VPOS", "WIDTH", "HEIGHT"))
        return x, y, x + width, y + height

    unit = (root.findtext(".//{*}MeasurementUnit") or "").strip().lower() or "pixel"
    if unit not in _ALTO_UNITS:
        raise InputError(f"{path}: measures in {unit!r}, and ALTO knows only {', '.join(_ALTO_UNITS)}")
    for page in root.iter("{*}Page"):
        pieces = []
        for line in page.iter("{*}TextLine"):
            words = [(string.get("CONTENT", ""), box(string)) for string in line.iter("{*}String")]
            if words and line.find("{*}HYP") is not None:
                words[-1] = words[-1][0] + "-", words[-1][1]
            pieces += _words_or_line(words, None, box(line))
        image = root.findtext(".//{*}sourceImageInformation/{*}fileName") or ""
        yield OcrPage(path, image.strip(), _size(page.get("WIDTH"), page.get("HEIGHT")), pieces, _ALTO_UNITS[unit])


def _page(path: Path, root: Any) -> Iterator[OcrPage]:
    def box(element: Any) -> Box | None:
        coords = element.find("{*}Coords")
        if coords is None:
            return None
        points = [point.split(",") for point in coords.get("points", "").split()]
        points += [(point.get("x", ""), point.get("y", "")) for point in coords.iter("{*}Point")]  # before 2013
        xs, ys = [float(x) for x, _ in points], [float(y) for _, y in points]
        return (min(xs), min(ys), max(xs), max(ys)) if points else None

    def text(element: Any) -> str:
        best = min(element.findall("{*}TextEquiv"), key=lambda choice: int(choice.get("index", 0)), default=None)
        return "" if best is None else best.findtext("{*}Unicode") or ""

    for page in root.iter("{*}Page"):
        pieces = []
        for line in page.iter("{*}TextLine"):
            pieces += _words_or_line([(text(word), box(word)) for word in line.iter("{*}Word")], text(line), box(line))
        for region in page.iter("{*}TextRegion"):
            inner = region.iterdescendants("{*}TextRegion", "{*}TextLine", "{*}Word")
            if not any(text(part).strip() for part in inner):
                pieces += _words_or_line([], text(region), box(region))
        size = _size(page.get("imageWidth"), page.get("imageHeight"))
        yield OcrPage(path, page.get("imageFilename", ""), size, pieces)


def _hocr(path: Path, root: Any) -> Iterator[OcrPage]:
    def box(element: Any) -> Box | None:
        found = _HOCR_BOX.search(element.get("title", ""))
        return (float(found[1]), float(found[2]), float(found[3]), float(found[4])) if found else None

    def below(element: Any, classes: set[str]) -> list[Any]:
        return [inner for inner in element.iter(etree.Element) if classes & set(inner.get("class", "").split())]

    def text(word: Any) -> str:
        return "".join("".join(word.itertext()).split())  # a word with a box for each letter is laid out over lines

    for element in root.iter(etree.Element):
        if _HOCR_CHOICE.match(element.get("id", "")):
            element.tag = "del"  # as the standard marks the alternatives that lost
    etree.strip_elements(root, "del", with_tail=False)
    for page in below(root, {"ocr_page"}):
        pieces = []
        for line in [line for line in below(page, _HOCR_LINES) if len(below(line, _HOCR_LINES)) == 1] or [page]:
            words = [(text(word), box(word)) for word in below(line, {"ocrx_word", "ocr_word"})]
            pieces += _words_or_line(words, None if words else "".join(line.itertext()), box(line))
        image, frame = _HOCR_IMAGE.search(page.get("title", "")), box(page)
        yield OcrPage(path, image[1].strip() if image else "", frame and _size(*frame[2:]), pieces)


def _words_or_line(words: list[tuple[str, Box | None]], text: str | None, box: Box | None) -> list[tuple[str, Box]]:
    """A line's words if they all have boxes and say what the line says, and else the line as one piece.

    Where the two differ, a person has corrected the line, and the editor has left the words as they were.
    """
    words = [(word, place) for word, place in words if word.strip()]
    placed = [(word, place) for word, place in words if place]
    spelt = " ".join(word for word, _ in words).split()
    said = (text or "").split() or spelt
    if placed and len(placed) == len(words) and said == spelt:
        return placed
    if placed and not box:
        lefts, tops, rights, bottoms = zip(*(place for _, place in placed))
        box = min(lefts), min(tops), max(rights), max(bottoms)
    return [(" ".join(said), box)] if said and box else []
