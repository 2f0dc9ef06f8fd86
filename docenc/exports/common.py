"""What several formats need: XML written safely, a book's name and language, and a file for each page."""

import io
import re
import zipfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import Any

from lxml import etree

from docenc.document.markup import xml_safe
from docenc.document.model import Book
from docenc.document.scans import spare_scans
from docenc.errors import OutputError
from docenc.runtime.files import write_file
from docenc.scans.names import DOCUMENTS

NO_DATE = "2000-01-01T00:00:00Z"
"""Where a format demands a date. The document has none, and the clock would change the bytes."""
SCHEMA_LOCATION = "{http://www.w3.org/2001/XMLSchema-instance}schemaLocation"

LANGUAGE_TAG = re.compile(r"[A-Za-z]{2,3}(-[A-Za-z0-9]{2,8})*")


def add(parent: Any, tag: str, text: str | None = None, /, **attributes: object) -> Any:
    """Append an element, in its parent's namespace unless it names one. Attributes that are None are left out."""
    namespace = "" if tag.startswith("{") else parent.tag[: parent.tag.find("}") + 1]
    values = {name: xml_safe(str(value)) for name, value in attributes.items() if value is not None}
    element = etree.SubElement(parent, namespace + tag, values)
    element.text = text and xml_safe(text)
    return element


def serialise(root: Any, **options: Any) -> bytes:
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True, **options)


def escape(text: str) -> str:
    """Text that stays text, in an element or between double quotes."""
    return xml_safe(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace('"', "&quot;")


def number(value: float, places: int = 2) -> str:
    """A decimal without needless digits."""
    return f"{round(value, places) + 0.0:.{places}f}".rstrip("0").rstrip(".")


def zipped(files: dict[str, bytes]) -> bytes:
    """A ZIP file that is the same on every system. A `mimetype` is not compressed, as EPUB demands."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.create_system, entry.external_attr = 3, 0o644 << 16
            archive.writestr(entry, data, zipfile.ZIP_STORED if name == "mimetype" else zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def title_of(book: Book) -> str:
    return " ".join(xml_safe(book.title or "").split()) or "Untitled"


def language_of(book: Book) -> str | None:
    """The book's language, if it is a well-formed tag."""
    tag = (book.language or "").replace("_", "-")
    return tag if LANGUAGE_TAG.fullmatch(tag) else None


def image_names(book: Book) -> list[str]:
    """Each page's scan: its file's name, or that of its member of an archive, with the folder if two have one name.

    A page of a PDF or a multi-page TIFF has no file of its own, and is named as `render` names it. If it was split,
    flattened or rescaled, the rendering is not its scan, so it is named by its place in its file.
    """
    pictures = Counter((source, member) for source, member, _ in {(p.source, p.member, p.place) for p in book.pages})
    members = {member: PurePosixPath(member.replace("\\", "/")) for _, member in pictures if member}
    namesakes = Counter(path.name for path in members.values())
    names = []
    for index, page in enumerate(book.pages):
        file = "" if page.source is None else book.sources[page.source].name
        paged = Path(page.member or file).suffix.lower() in DOCUMENTS
        if file and pictures[page.source, page.member] == 1 and not paged:
            path = members.get(page.member or "")
            names.append(file if path is None else path.name if namesakes[path.name] == 1 else str(path))
        elif file and page.mesh:
            place = f"#page={page.place + 1}" if paged else f"#place={page.place}" * bool(page.place)
            names.append("/".join(filter(None, [file, page.member])) + place)
        else:
            names.append(_page_name(book, index, ".png"))
    return names


def write_pages(book: Book, folder: Path, suffix: str, page_bytes: Callable[[int], bytes]) -> None:
    """Write 0001`suffix` and so on, from each page's index."""
    if folder.exists() and not folder.is_dir():
        raise OutputError(f"{folder}: is a file, and this format needs a folder, with a file for each page")
    paths = [folder / _page_name(book, index, suffix) for index in range(len(book.pages))]
    spare_scans(book.sources, paths)
    for index, path in enumerate(paths):
        write_file(path, page_bytes(index))


def _page_name(book: Book, index: int, suffix: str) -> str:
    return f"{index + 1:0{max(4, len(str(len(book.pages))))}}{suffix}"
