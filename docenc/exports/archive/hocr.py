"""hOCR 1.2 as XHTML, a file for each page."""

from itertools import groupby
from pathlib import Path

from docenc.document.model import Book, Figure
from docenc.exports.archive.regions import Frame, Region, TextLine, characters, figure_line, joined, text_lines
from docenc.exports.common import escape, image_names, language_of, number, title_of, write_pages

_BLOCKS = {
    "running-head": "ocr_header",
    "page-number": "ocr_pageno",
    "footer": "ocr_footer",
    "table": "ocr_table",
    "marginal": "ocr_textfloat",
    "line-number": "ocr_textfloat",
    "as-printed": "ocr_textimage",
    "notice": "ocr_textfloat",
    "quotation": "ocr_blockquote",
    "scene-break": "ocr_separator",
}
_FIGURES = {"rule": "ocr_separator", "frame": "ocr_separator", "noise": "ocr_noise"}
_STYLES = {
    "italic": "<em>{}</em>",
    "bold": "<strong>{}</strong>",
    "small-caps": '<span style="font-variant:small-caps">{}</span>',
    "spaced": '<span style="letter-spacing:0.2em">{}</span>',
    "other-type": '<span class="other-type">{}</span>',
    "raised": "<sup>{}</sup>",
    "lowered": "<sub>{}</sub>",
}
_CAPABILITIES = "ocr_page ocr_carea ocr_par ocr_line ocrx_word ocrx_cinfo ocr_photo ocrp_wconf ocrp_lang ocrp_dir"


def write(book: Book, folder: Path) -> None:
    images = image_names(book)
    write_pages(book, folder, ".hocr", lambda index: _page(book, index, images[index]).encode())


def _bbox(box: tuple[int, int, int, int]) -> str:
    return " ".join(map(str, box))


def _quoted(text: str) -> str:
    return text.replace('"', "%22").replace(";", "%3B")  # readers cut a title's properties at these


def _page(book: Book, index: int, image: str) -> str:
    page, language = book.pages[index], language_of(book) or "und"
    capabilities = " ".join(dict.fromkeys([_CAPABILITIES, *_BLOCKS.values(), *_FIGURES.values()]))
    frame = Frame(page)
    facts = f'image "{_quoted(image)}"; bbox 0 0 {frame.width} {frame.height}; ppageno {index}'
    if page.label:
        facts += f'; lpageno "{_quoted(page.label)}"'
    rows = [
        '<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE html>',
        f'<html xmlns="http://www.w3.org/1999/xhtml" xml:lang="{language}" lang="{language}">',
        f'<head><title>{escape(title_of(book))}</title><meta charset="utf-8"/>',
        f'<meta name="ocr-system" content="docenc"/><meta name="ocr-capabilities" content="{capabilities}"/></head>',
        f'<body><div class="ocr_page" id="page_{index + 1}"'
        f' title="{escape(facts)}; scan_res {round(frame.dpi)} {round(frame.dpi)}">',
    ]
    for count, item in enumerate(page.items, 1):
        if isinstance(item, Figure):
            kind = _FIGURES.get(item.role, "ocr_photo")
            title, text = f'title="bbox {_bbox(frame.figure_box(item))}"', ""
            if said := figure_line(item, frame):
                text = f'<span class="ocr_line" {title}><span class="ocrx_word" {title}>{escape(said[0])}</span></span>'
            rows.append(f'<div class="{kind}" {title}>{text}</div>')
        elif lines := text_lines(book, item, frame):
            kind = _BLOCKS.get(item.role, "ocr_carea")
            rows.append(f'<div class="{kind}" id="block_{index + 1}_{count}" title="bbox {_around(lines, frame)}">')
            starts = [row for row, line in enumerate(lines) if not row or line.line.starts_paragraph]
            for start, end in zip(starts, [*starts[1:], len(lines)]):
                paragraph = lines[start:end]
                rows.append(f'<p class="ocr_par" dir="{book.direction}" title="bbox {_around(paragraph, frame)}">')
                rows += [*(_line(line, frame, book.direction) for line in paragraph), "</p>"]
            rows.append("</div>")
    return "\n".join([*rows, "</div></body></html>\n"])


def _around(lines: list[TextLine], frame: Frame) -> str:
    return _bbox(frame.box(joined([line.region for line in lines], "").box))


def _letter(letter: Region, frame: Frame, direction: str) -> str:
    """Both properties have an entry for each character, so several for a ligature."""
    parts = characters(letter, direction)
    boxes = " ".join(_bbox(frame.box(part.box)) for part in parts)
    confidences = " ".join(str(round(100 * part.confidence)) for part in parts)
    return f'<span class="ocrx_cinfo" title="x_bboxes {boxes}; x_confs {confidences}">{escape(letter.text)}</span>'


def _line(line: TextLine, frame: Frame, direction: str) -> str:
    box, ((x0, y0), *_, (x1, y1)) = frame.box(line.region.box), line.baseline
    turn = round(frame.turn / 90) * 90 % 360
    slope = (y1 - y0) / max(x1 - x0, 1)
    lie = f"textangle {turn}" if turn else f"baseline {number(slope, 4)} {round(y0 + slope * (box[0] - x0)) - box[3]}"
    words = []
    for word in line.region.parts:
        letters = ""
        for styles, run in groupby(word.parts, lambda letter: letter.styles):
            markup = "".join(_letter(letter, frame, direction) for letter in run)
            for style in styles:
                markup = _STYLES[style].format(markup)
            letters += markup
        facts = f"bbox {_bbox(frame.box(word.box))}; x_wconf {round(100 * word.confidence)}"
        words.append(f'<span class="ocrx_word" title="{facts}">{letters}</span>')
    return f'<span class="ocr_line" title="bbox {_bbox(box)}; {lie}">{" ".join(words)}</span>'
