"""TEI P5: a diplomatic text, line for line. Every glyph refers to a declared letter, or in plain text only a few do."""

import unicodedata
from collections import defaultdict
from itertools import groupby
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from docenc.document.markup import xml_safe
from docenc.document.model import Block, Book, Figure, Glyph, Line, Page
from docenc.document.sources import SURE
from docenc.document.text import glyph_text, logical_order, logical_words
from docenc.exports.archive.regions import Frame
from docenc.exports.archive.tei_header import declared_letters, header
from docenc.exports.capitals import with_even_capitals
from docenc.exports.common import escape, image_names, language_of, number
from docenc.exports.folios import printed_numbers
from docenc.exports.illustrations import data_address, web_image
from docenc.exports.publishing.edition import Edition
from docenc.exports.sorts import em_pixels
from docenc.exports.tables import cells
from docenc.rendering.regions import with_whole_regions
from docenc.runtime.files import write_file
from docenc.structure.judging import completed

_ASIDE = {
    "running-head": '<fw type="header">{}</fw>',
    "page-number": '<fw type="pageNum">{}</fw>',
    "footer": '<fw type="footer" place="bottom">{}</fw>',
    "line-number": '<note place="margin" type="line-number">{}</note>',
    "notice": '<fw type="notice">{}</fw>',
    "caption": "<figure><head>{}</head></figure>",
}
_NOTES = {"footnote": "foot", "marginal": "margin"}
"""These and `_ASIDE` may stand in the middle of a paragraph."""
_LISTS = {"list": "<list>", "glossary": '<list type="glossary">', "index": '<list type="index">'}
_LABELS = {"list": "label", "glossary": "term", "index": "term", "speech": "speaker"}
_RUNNING = ("body", "quotation", "speech", *_LISTS)
"""What may run on from block to block, and from page to page."""
_RENDITIONS = {"small-caps": "smallcaps", "raised": "superscript", "lowered": "subscript"}
"""The other styles keep their names."""


def write(book: Book, path: Path, edition: Edition | None = None, plain: bool = False) -> None:
    book = with_even_capitals(completed(book))
    letters = declared_letters(book)
    body = _Body(book, {index: shapes[0] for shapes in letters for index in shapes}, plain)
    for index, (page, image, label) in enumerate(zip(book.pages, image_names(book), printed_numbers(book)), 1):
        body.add_page(index, page, image, page.label or label)
    body.finish()
    direction = ' style="direction: rtl"' * (book.direction == "rtl")
    direction += ' style="writing-mode: vertical-rl"' * book.vertical
    rows = [
        '<?xml version="1.0" encoding="UTF-8"?>\n<TEI xmlns="http://www.tei-c.org/ns/1.0">\n',
        header(book, edition or Edition(), [shapes for shapes in letters if shapes[0] in body.referred]),
        *(["<facsimile>\n", *body.surfaces, "</facsimile>\n"] if book.pages else []),
        f'<text xml:lang="{language_of(book) or "und"}"{direction}><body>',
        *body.rows,
        "</body></text>\n</TEI>\n",
    ]
    write_file(path, b"".join(row.encode() for row in rows))


def _runs(lines: list[Line]) -> list[list[Line]]:
    """A block's paragraphs, stanzas or rows."""
    starts = [place for place, line in enumerate(lines) if line.starts_paragraph or not place]
    return [lines[start:end] for start, end in zip(starts, [*starts[1:], len(lines)])]


class _Piece(NamedTuple):
    """A glyph or a space, as markup."""

    markup: str
    look: tuple[tuple[str, ...], str | None]
    """Its styles and colour."""
    doubt: float | None = None
    """Its confidence, if that is low."""


class _Body:
    """The text, written as it comes. Paragraphs, speeches and lists stay open across pages."""

    def __init__(self, book: Book, declared_as: dict[int, int], plain: bool) -> None:
        self.book, self._declared_as, self._plain = book, declared_as, plain
        self.rows = ["<div>"]
        self.surfaces: list[str] = []
        self.referred: set[int] = set()
        """The declarations that the text names."""
        self._zones = 0
        self._ranks = [0]
        """Of the open `div`s. 0 is one with no heading."""
        self._has_text = False
        self._role = ""
        self._open: list[str] = []
        """The end tags of what is open in the `div`, which has that role."""
        self._strand = 0
        self._divided: dict[str, bool] = {}
        self._initial = ""
        lines = {line.id: line for page in book.pages for line in page.lines()}
        self._anchors: dict[int, str] = {}
        """By the `id()` of each glyph that a note belongs to, and of that note's line: the anchor's name."""
        for line in (line for page in book.pages for line in page.lines() if line.anchor):
            assert line.anchor
            target, place = line.anchor
            if target in lines and place < len(glyphs := lines[target].glyphs()):
                self._anchors[id(line)] = self._anchors[id(glyphs[place])] = f"line{target}-{place}"

    def add_page(self, index: int, page: Page, image: str, label: str) -> None:
        self._frame, (width, height) = Frame(page), page.source_size
        self.surfaces.append(
            f'<surface xml:id="page{index}" ulx="0" uly="0" lrx="{width}" lry="{height}">'
            f'<graphic url="{quote(xml_safe(image))}"/>\n'
        )
        if page.follows_gap or page.strand != self._strand:
            self._close()
            self._divided, self._strand = {}, page.strand
        self.rows.append('<gap reason="missing" unit="page"/>' * page.follows_gap)
        self.rows.append(self._milestone("pb", f'n="{escape(label)}" facs="#page{index}"', self._role))
        if page.missing:
            self.rows.append(f'<gap reason="missing"><desc>{escape(page.missing)}</desc></gap>')
        in_figure = False  # the last row closes a figure
        for item in with_whole_regions(self.book, page):
            if isinstance(item, Figure):
                self._add_figure(item)
            elif item.role == "as-printed":
                if item.lines:
                    self.rows.insert(-1, f"<ab>{self._lines(item)}</ab>")
                continue
            elif item.role == "caption" and in_figure:
                self.rows.insert(-1, f"<head>{self._lines(item)}</head>")
            elif item.role == "scene-break" or (item.role != "noise" and item.lines):
                self._add_block(item)
            in_figure = isinstance(item, Figure) and item.role != "noise"
        self._release_initial()
        self.surfaces.append("</surface>\n")

    def finish(self) -> None:
        self._close()
        self.rows.append("\n" + "</div>" * len(self._ranks))

    def _close(self, keep: int = 0) -> None:
        """End what is open in the `div`, but for the outermost `keep` elements."""
        while len(self._open) > keep:
            self.rows.append(self._open.pop())
        self._role = self._role if keep else ""

    def _release_initial(self) -> None:
        """A drop capital that no line followed is a paragraph of its own."""
        if self._initial:
            self._close()
            self.rows.append(f"\n<p>{self._initial}</p>")
            self._initial, self._has_text = "", True

    def _add_figure(self, figure: Figure) -> None:
        if figure.role == "noise":
            return
        zone, text = self._zone(self._frame.figure_box(figure)), escape(figure.text or "")
        if figure.role == "initial" and text:
            self._initial, text = f'{self._initial}<hi rend="decorated-initial" facs="{zone}">{text}</hi>', ""
        graphic = f'<graphic url="{data_address(*web_image(figure))}"/>'
        self.rows += [f'<figure type="{figure.role}" facs="{zone}">{graphic}{text and f"<ab>{text}</ab>"}', "</figure>"]

    def _add_block(self, block: Block) -> None:
        if block.role in _ASIDE:
            self.rows.append(_ASIDE[block.role].format(self._lines(block)))
        elif block.role in _NOTES:
            for lines in _runs(block.lines):
                target = f' target="#{self._anchors[id(lines[0])]}"' if id(lines[0]) in self._anchors else ""
                text = "".join(self._line(line, block.role) for line in lines)
                self.rows.append(f'<note place="{_NOTES[block.role]}"{target}>{text}</note>')
        elif block.role == "drop-capital":
            self._initial += f'<hi rend="initial">{self._words([w for line in block.lines for w in line.words])}</hi>'
        elif block.role == "heading":
            self._add_heading(block)
        elif block.role in _RUNNING:
            for line in block.lines:
                self._add_running(block, line)
            self._has_text = True
        else:
            self._close()
            self.rows.append("\n" + self._closed(block))
            self._has_text = True

    def _add_heading(self, block: Block) -> None:
        """It ends the `div`s of its rank and below, and opens one. A second in a row of one rank only adds a `head`."""
        self._close()
        rank = max(block.level, 1)
        if self._ranks == [0] and not self._has_text:
            self.rows[0], self._ranks = f'<div type="level{rank}">', [rank]
        elif self._has_text or self._ranks[-1] != rank:
            while self._ranks and not 0 < self._ranks[-1] < rank:
                self._ranks.pop()
                self.rows.append("\n</div>")
            self._ranks.append(rank)
            self.rows.append(f'\n<div type="level{rank}">')
        self.rows.append(f"\n<head>{self._lines(block)}</head>")
        self._has_text = False

    def _add_running(self, block: Block, line: Line) -> None:
        role = block.role
        if role != self._role or line.after_break:
            self._close()
        if line.after_break:
            self.rows.append(f'\n<milestone unit="scene" rend="{line.after_break}"/>')
        if self._open and not line.starts_paragraph and not self._initial:
            self.rows.append(self._line(line, role))
            return
        if role in _LISTS:
            self._open_item(role, max(block.level, 1))
        elif role == "quotation":
            self._close(keep=1)
            self.rows.append("\n" + "<quote>" * (not self._open) + "<p>")
            self._open = ["</quote>", "</p>"]
        else:
            self._close()
            self.rows.append("\n<p>" if role == "body" else "\n<sp>")
            self._open = ["</p>"] if role == "body" else ["</sp>", "</p>"]
        self._role = role
        self.rows.append(self._line(line, role, labelled=role in _LABELS))

    def _open_item(self, role: str, level: int) -> None:
        """A deeper item's list stands in the item before it. None is more than one level below that."""
        depth = min(level, len(self._open) // 2 + 1)
        self._close(keep=2 * depth - 1)
        if len(self._open) < 2 * depth - 1:
            self.rows.append("\n" + _LISTS[role])
            self._open.append("</list>")
        self.rows.append("\n<item>")
        self._open.append("</item>")

    def _closed(self, block: Block) -> str:
        """A block that is whole in itself."""
        if block.role == "verse":
            stanzas = _runs(block.lines)
            return "\n".join(
                f"<lg>{''.join(f'<l>{self._line(line, block.role)}</l>' for line in stanza)}</lg>"
                for stanza in ([block.lines] if len(stanzas) == len(block.lines) else stanzas)
            )
        if block.role == "contents":
            return f'<list type="contents">{self._paragraphs(block, "item")}</list>'
        if block.role == "stage-direction":
            return self._paragraphs(block, "stage")
        if block.role == "scene-break":
            return '<milestone unit="scene"/>' + f'<ab type="scene-break">{self._lines(block)}</ab>' * bool(block.lines)
        if block.role == "table":
            return self._table(block)
        return f'<ab type="{block.role}">{self._lines(block)}</ab>'  # TEI's own dateline cannot stand amid a div

    def _table(self, block: Block) -> str:
        def span(word: list[Glyph]) -> tuple[float, float]:
            left, _, right, _ = (side / em_pixels(self.book) for side in self.book.box(word))
            return (-right, -left) if self.book.direction == "rtl" else (left, right)

        rows, divided = [], iter(cells([line.words for line in block.lines], span))
        marked = any(line.starts_paragraph for line in block.lines[1:])
        for lines in _runs(block.lines) if marked else [[line] for line in block.lines]:
            columns: dict[int, str] = defaultdict(str)
            for line, row in zip(lines, divided):
                first = next((column for column, words in enumerate(row) if words), 0)
                for column, words in enumerate(row):
                    start = self._break(line, "table") if column == first else " " * bool(words and columns[column])
                    columns[column] += start + self._words(words)
            rows.append(f"\n<row><cell>{'</cell> <cell>'.join(columns.values())}</cell></row>")
        return f"<table>{''.join(rows)}</table>"

    def _paragraphs(self, block: Block, tag: str) -> str:
        paragraphs = ("".join(self._line(line, block.role) for line in lines) for lines in _runs(block.lines))
        return "\n".join(f"<{tag}>{paragraph}</{tag}>" for paragraph in paragraphs)

    def _lines(self, block: Block) -> str:
        return "".join(self._line(line, block.role) for line in block.lines)

    def _line(self, line: Line, role: str, labelled: bool = False) -> str:
        """If it is `labelled`, it begins a speech or an item, and may name that."""
        start, words = self._break(line, role), logical_words(self.book, line.words)
        count = min(line.label_words, len(words) - line.hyphenated) * labelled
        if count:
            start = f"<{_LABELS[role]}>{start}{self._words(words[:count])}</{_LABELS[role]}> "
        if labelled and role == "speech":
            start = start + "<p>" if count else "<p>" + start
        if role in ("verse", *_RUNNING):
            start, self._initial = start + self._initial, ""
        if not line.hyphenated:
            return start + self._words(words[count:])
        hyphen = line.words[-1][-1]
        rest = [[glyph for glyph in word if glyph is not hyphen] for word in words[count:]]
        force = "strong" if line.keeps_hyphen else "weak"
        return f'{start}{self._words(rest)}<pc force="{force}">{self._words([[hyphen]])}</pc>'

    def _break(self, line: Line, role: str) -> str:
        zone = self._zone(self._frame.box(self.book.box(line.glyphs())))
        tag = self._milestone("lb", f'facs="{zone}"', role)
        self._divided[role] = line.hyphenated or line.divided
        return tag

    def _milestone(self, tag: str, attributes: str, role: str) -> str:
        """Inside a word there is no white space before it."""
        return f'<{tag} {attributes} break="no"/>' if self._divided.get(role) else f"\n<{tag} {attributes}/>"

    def _zone(self, box: tuple[int, int, int, int]) -> str:
        self._zones += 1
        self.surfaces.append('<zone xml:id="z{}" ulx="{}" uly="{}" lrx="{}" lry="{}"/>\n'.format(self._zones, *box))
        return f"#z{self._zones}"

    def _words(self, words: list[list[Glyph]]) -> str:
        pieces: list[_Piece] = []
        for word in words:
            own = [piece for glyph in logical_order(self.book, word) if (piece := self._glyph(glyph)).markup]
            if pieces and own:
                pieces.append(_Piece(" ", own[0].look if own[0].look == pieces[-1].look else ((), None)))
            pieces += own
        return "".join(_highlighted(list(run), *look) for look, run in groupby(pieces, lambda piece: piece.look))

    def _glyph(self, glyph: Glyph) -> _Piece:
        reading, text = self.book.reading(glyph), glyph_text(self.book, glyph)
        markup = escape(text)
        if not self._plain or any(unicodedata.category(character) == "Co" for character in text):
            self.referred.add(declared := self._declared_as[glyph.prototype])
            markup = f'<g ref="#g{declared}">{markup if reading or not self._plain else ""}</g>'
        if id(glyph) in self._anchors:
            markup += f'<anchor xml:id="{self._anchors[id(glyph)]}"/>'
        doubt = reading.confidence if reading and reading.text and reading.confidence < SURE else None
        return _Piece(markup, (glyph.styles, glyph.colour), doubt)


def _highlighted(pieces: list[_Piece], styles: tuple[str, ...], colour: str | None) -> str:
    markup = ""
    for sure, run in groupby(pieces, lambda piece: piece.doubt is None):
        own = list(run)
        text = "".join(piece.markup for piece in own)
        text = text if "<" in text else unicodedata.normalize("NFC", text)
        cert = number(min(piece.doubt or 0 for piece in own))
        markup += text if sure else f'<unclear cert="{cert}">{text}</unclear>'
    rend = " ".join(_RENDITIONS.get(style, style) for style in styles)
    attributes = (rend and f' rend="{rend}"') + (f' style="color: {escape(colour)}"' if colour else "")
    return f"<hi{attributes}>{markup}</hi>" if attributes else markup
