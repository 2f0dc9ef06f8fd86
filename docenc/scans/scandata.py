"""Leave out the scans that an Internet Archive item says are not of the book, such as a colour card."""

import re
from collections.abc import Callable
from pathlib import Path, PurePosixPath

from lxml import etree

from docenc.scans.scan import PageRef


def without_excluded(pages: list[PageRef], warn: Callable[[str], None]) -> list[PageRef]:
    """`ITEM_0007.jp2`, loose or in an archive, is leaf 7 of the `ITEM_scandata.xml` that lies beside it."""
    known: dict[Path, set[int]] = {}
    kept = []
    for page in pages:
        if leaf := re.fullmatch(r"(.+)_(\d{4,9})", PurePosixPath(page.member or page.path.name).stem):
            record = page.path.parent / f"{leaf[1]}_scandata.xml"
            if record not in known:
                known[record] = _excluded(record, warn)
            if int(leaf[2]) in known[record]:
                warn(f"{page.name}: left out, as {record.name} says that it is no page of the book")
                continue
        kept.append(page)
    return kept


def _excluded(record: Path, warn: Callable[[str], None]) -> set[int]:
    if not record.is_file():
        return set()
    try:
        root = etree.fromstring(record.read_bytes(), etree.XMLParser(resolve_entities=False, no_network=True))
        leaves = (
            page for page in root.iter("{*}page") if page.findtext("{*}addToAccessFormats", "").strip() == "false"
        )
        return {int(page.get("leafNum", "")) for page in leaves}
    except (OSError, ValueError, etree.XMLSyntaxError):
        warn(f"{record}: cannot be read, so every scan is taken for a page")
        return set()
