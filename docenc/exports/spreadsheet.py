"""What the tables share: their bytes as CSV, as TSV and as a workbook with pictures."""

import csv
import io
import zipfile
from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

_UNDATED = datetime(1980, 1, 1)  # the earliest that ZIP can say: the same book gives the same bytes


def text_bytes(path: Path, rows: Iterable[Sequence[object]]) -> bytes:
    """With tabs if the name ends in .tsv. Without the byte-order mark, Excel would assume a code page."""
    text = io.StringIO()
    csv.writer(text, delimiter="\t" if path.suffix.lower() == ".tsv" else ",").writerows(rows)
    return text.getvalue().encode("utf-8-sig")


def add_picture(sheet: Any, row: int, png: bytes, width: int, height: int) -> None:
    """In the first column of a row, counted from 0. A picture within one cell goes with its row when it is sorted."""
    from openpyxl.drawing.image import Image
    from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
    from openpyxl.utils.units import pixels_to_EMU

    corner = AnchorMarker(0, pixels_to_EMU(width), row, pixels_to_EMU(height))
    sheet.add_image(Image(io.BytesIO(png)), TwoCellAnchor("twoCell", AnchorMarker(0, 0, row, 0), corner))


def workbook_bytes(workbook: Any) -> bytes:
    from openpyxl.writer.excel import ExcelWriter

    workbook.properties.creator = "docenc"
    workbook.properties.created = workbook.properties.modified = _UNDATED
    dated, undated = io.BytesIO(), io.BytesIO()
    ExcelWriter(workbook, zipfile.ZipFile(dated, "w")).save()
    with zipfile.ZipFile(dated) as source, zipfile.ZipFile(undated, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name, _UNDATED.timetuple()[:6]), source.read(name), zipfile.ZIP_DEFLATED)
    return undated.getvalue()
