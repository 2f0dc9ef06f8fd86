"""Hold a finished PDF to what print-on-demand services ask of it."""

import pypdfium2

from docenc.exports.pdf.trim import SAFETY, least_gutter
from docenc.exports.publishing.report import Finding

_FEWEST_PAGES = 24
_MOST_PAGES = 828
_SMALLEST_TRIM = 4 * 72, 6 * 72


def broken_rules(data: bytes, labels: list[str], bound_on_right: bool) -> list[Finding]:
    """The page count, the trim size, and on each page how near the ink comes to the trim and to the binding."""
    found = []
    with pypdfium2.PdfDocument(data) as pdf:
        count, (width, height) = len(pdf), pdf.get_page_size(0)
        if not _FEWEST_PAGES <= count <= _MOST_PAGES:
            detail = f"it has {count:,} pages, and a paperback needs {_FEWEST_PAGES} to {_MOST_PAGES}"
            found.append(Finding("printers' rules", "", detail))
        if min(width, height) < _SMALLEST_TRIM[0] or max(width, height) < _SMALLEST_TRIM[1]:
            return [*found, Finding("printers' rules", "", "the page is smaller than 4 by 6 inches")]
        for index, page in enumerate(pdf):
            if boxes := [item.get_bounds() for item in page.get_objects(max_depth=1)]:
                lefts, bottoms, rights, tops = zip(*boxes)
                sides = min(lefts), width - max(rights)
                inner, outer = sides if bool(index % 2) == bound_on_right else sides[::-1]
                margins = {
                    "top": (height - max(tops), SAFETY),
                    "foot": (min(bottoms), SAFETY),
                    "outer edge": (outer, SAFETY),
                    "binding": (inner, least_gutter(count)),
                }
                found += [
                    Finding(
                        "printers' rules",
                        labels[index],
                        f"ink is {has / 72:.2f} in from the {edge}, not {needs / 72:g}",
                    )
                    for edge, (has, needs) in margins.items()
                    if has < needs - 0.1
                ]
    return found
