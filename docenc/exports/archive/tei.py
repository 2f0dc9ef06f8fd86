"""TEI P5: the letters declared in `charDecl`, and a diplomatic text in which every glyph refers to one."""

from collections import defaultdict
from pathlib import Path
from urllib.parse import quote

from docenc.document.codes import character
from docenc.document.groups import labelling_order
from docenc.document.markup import SVG, xml_safe
from docenc.document.model import Block, Book, Figure, Glyph, Line, Page
from docenc.document.text import glyph_text, logical_order
from docenc.exports.archive.regions import Frame
from docenc.exports.common import escape, image_names, language_of, number, title_of
from docenc.exports.folios import printed_numbers
from docenc.exports.illustrations import data_address, web_image
from docenc.exports.sorts import em_pixels
from docenc.exports.tables import cells
from docenc.rendering.regions import with_whole_regions
from docenc.runtime.files import write_file

_ASIDE = {
    "running-head": '<fw type="header">{}</fw>',
    "page-number": '<fw type="pageNum">{}</fw>',
    "footer": '<fw type="footer" place="bottom">{}</fw>',
    "line-number": '<note place="margin" type="line-number">{}</note>',
    "notice": '<fw type="notice">{}</fw>',
    "footnote": '<note place="foot">{}</note>',
    "marginal": '<note place="margin">{}</note>',
    "caption": "<figure><head>{}</head></figure>",
}
"""What may stand in the middle of a paragraph."""
_RESTORED = (
    "<editorialDecl><correction><p>The type is restored: its letters were replaced by clean ones, so the outlines are "
    "no facsimile of the print.</p></correction></editorialDecl>"
)


def write(book: Book, path: Path) -> None:
    counts = book.counts()
    letters = _letters(book, counts)
    body = _Body(book, {index: shapes[0] for shapes in letters for index in shapes})
    for index, (page, image, label) in enumerate(zip(book.pages, image_names(book), printed_numbers(book)), 1):
        body.add_page(index, page, image, page.label or label)
    body.close_paragraph()
    direction = ' style="direction: rtl"' * (book.direction == "rtl")
    rows = [
        '<?xml version="1.0" encoding="UTF-8"?>\n<TEI xmlns="http://www.tei-c.org/ns/1.0">\n',
        _header(book, "".join(_declaration(book, shapes, counts) for shapes in letters)),
        *(["<facsimile>\n", *body.surfaces, "</facsimile>\n"] if book.pages else []),
        f'<text xml:lang="{language_of(book) or "und"}"{direction}><body><div>',
        *body.rows,
        "\n</div></body></text>\n</TEI>\n",
    ]
    write_file(path, b"".join(row.encode() for row in rows))


def _letters(book: Book, counts: list[int]) -> list[list[int]]:
    """The shapes of each declaration, commonest first: a group's, apart from those that are read as something else."""
    letters: list[list[int]] = []
    for group in labelling_order(book, counts):
        by_text: dict[str | None, list[int]] = {}
        for index in group:
            if counts[index]:
                reading = book.prototypes[index].reading
                by_text.setdefault(reading.text if reading else None, []).append(index)
        letters += by_text.values()
    return letters


def _header(book: Book, declarations: str) -> str:
    sources = "".join(
        f'\n<bibl><title>{escape(source.name)}</title><idno type="SHA-256">{escape(source.sha256)}</idno></bibl>'
        for source in book.sources
    )
    about = (
        f"Outlines are SVG path data, y up from the baseline, in units of which {book.metrics.units_per_em} make an em."
    )
    author = f"<author>{escape(book.author)}</author>" if book.author else ""
    encoding = _RESTORED * book.restored + (declarations and f"<charDecl><desc>{about}</desc>{declarations}</charDecl>")
    return f"""<teiHeader>
<fileDesc>
<titleStmt><title>{escape(title_of(book))}</title>{author}</titleStmt>
<publicationStmt><p>Encoded from scans with docenc.</p></publicationStmt>
<sourceDesc>{sources or "<p>Scanned pages.</p>"}</sourceDesc>
</fileDesc>
{encoding and f"<encodingDesc>{encoding}</encodingDesc>"}
</teiHeader>
"""


def _declaration(book: Book, shapes: list[int], counts: list[int]) -> str:
    """A letter, drawn as its commonest shape."""
    prototype, count = book.prototypes[shapes[0]], sum(counts[index] for index in shapes)
    left, bottom, right, top = prototype.outline.bounds
    drawing = (
        f"<svg xmlns='{SVG}' viewBox='{left} {-top} {right - left} {top - bottom}'>"
        f"<path transform='scale(1 -1)' d='{prototype.outline.path}'/></svg>"
    )
    facts = {"outline": prototype.outline.path, "advance": prototype.advance, "group": prototype.group, "count": count}
    mappings = "".join(f'<mapping type="PUA">{character(index)}</mapping>' for index in shapes)
    if reading := prototype.reading:
        mappings += f'<mapping type="standard" subtype="{reading.source}">{escape(reading.text)}</mapping>'
        facts["confidence"] = number(reading.confidence, 3)
    if prototype.scrap:
        facts["scrap"] = "true"
    properties = "".join(f'<localProp name="{name}" value="{value}"/>' for name, value in facts.items())
    figure = f'<figure><graphic url="{data_address("image/svg+xml", drawing.encode())}"/></figure>'
    return f'\n<glyph xml:id="g{shapes[0]}">{properties}{mappings}{figure}</glyph>'


def _runs(lines: list[Line]) -> list[list[Line]]:
    """A block's paragraphs, stanzas or rows."""
    starts = [place for place, line in enumerate(lines) if line.starts_paragraph or not place]
    return [lines[start:end] for start, end in zip(starts, [*starts[1:], len(lines)])]


class _Body:
    """The text, written as it comes. A paragraph stays open across pages, and a heading after text opens a `div`."""

    def __init__(self, book: Book, declared_as: dict[int, int]) -> None:
        self.book, self._declared_as = book, declared_as
        self.rows: list[str] = []
        self.surfaces: list[str] = []
        self._zones = 0
        self._in_paragraph = self._has_text = False
        self._hyphenated: dict[str, bool] = {}
        self._initial = ""

    def add_page(self, index: int, page: Page, image: str, label: str) -> None:
        self._frame, (width, height) = Frame(page), page.source_size
        self.surfaces.append(
            f'<surface xml:id="page{index}" ulx="0" uly="0" lrx="{width}" lry="{height}">'
            f'<graphic url="{quote(xml_safe(image))}"/>\n'
        )
        self.rows.append(f'\n<pb n="{escape(label)}" facs="#page{index}"{self._unbroken("body")}/>')
        if page.missing:
            self.rows.append(f'<gap reason="missing"><desc>{escape(page.missing)}</desc></gap>')
        in_figure = False  # the last row closes a figure
        for item in with_whole_regions(self.book, page):
            if isinstance(item, Figure):
                if item.role != "noise":
                    graphic = f'<graphic url="{data_address(*web_image(item))}"/>'
                    zone = self._zone(self._frame.figure_box(item))
                    self.rows += [f'<figure type="{item.role}" facs="{zone}">{graphic}', "</figure>"]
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

    def close_paragraph(self) -> None:
        self.rows.append("</p>" * self._in_paragraph)
        self._in_paragraph = False

    def _release_initial(self) -> None:
        """A drop capital that no line followed is a paragraph of its own."""
        if self._initial:
            self.close_paragraph()
            self.rows.append(f"\n<p>{self._initial}</p>")
            self._initial, self._has_text = "", True

    def _add_block(self, block: Block) -> None:
        if block.role in _ASIDE:
            self.rows.append(_ASIDE[block.role].format(self._lines(block)))
        elif block.role == "drop-capital":
            self._initial += f'<hi rend="initial">{self._words([w for line in block.lines for w in line.words])}</hi>'
        elif block.role == "body":
            for line in block.lines:
                if line.starts_paragraph or self._initial or not self._in_paragraph:
                    self.close_paragraph()
                    self.rows.append("\n<p>")
                    self._in_paragraph = self._has_text = True
                self.rows.append(self._line(line, "body"))
        else:
            self.close_paragraph()
            if block.role == "heading":
                self.rows.append("\n</div><div>" * self._has_text + f"\n<head>{self._lines(block)}</head>")
            elif block.role == "verse":
                stanzas = _runs(block.lines)
                for stanza in [block.lines] if len(stanzas) == len(block.lines) else stanzas:
                    verses = "".join(f"<l>{self._line(line, block.role)}</l>" for line in stanza)
                    self.rows.append(f"\n<lg>{verses}</lg>")
            elif block.role == "quotation":
                self.rows.append(f"\n<quote>{self._paragraphs(block, 'p')}</quote>")
            elif block.role == "contents":
                self.rows.append(f'\n<list type="contents">{self._paragraphs(block, "item")}</list>')
            elif block.role == "scene-break":
                ornament = f'<ab type="scene-break">{self._lines(block)}</ab>' if block.lines else ""
                self.rows.append(f'\n<milestone unit="scene"/>{ornament}')
            else:
                self.rows.append(self._table(block))
            self._has_text = block.role != "heading"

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
        return f"\n<table>{''.join(rows)}</table>"

    def _paragraphs(self, block: Block, tag: str) -> str:
        paragraphs = ("".join(self._line(line, block.role) for line in lines) for lines in _runs(block.lines))
        return "\n".join(f"<{tag}>{paragraph}</{tag}>" for paragraph in paragraphs)

    def _lines(self, block: Block) -> str:
        return "".join(self._line(line, block.role) for line in block.lines)

    def _line(self, line: Line, role: str) -> str:
        start = self._break(line, role)
        if role in ("body", "verse", "quotation"):
            start, self._initial = start + self._initial, ""
        if not line.hyphenated:
            return start + self._words(line.words)
        *words, (*half, hyphen) = line.words
        force = "strong" if line.keeps_hyphen else "weak"
        return f'{start}{self._words([*words, half])}<pc force="{force}">{self._words([[hyphen]])}</pc>'

    def _break(self, line: Line, role: str) -> str:
        tag = f'\n<lb facs="{self._zone(self._frame.box(self.book.box(line.glyphs())))}"{self._unbroken(role)}/>'
        self._hyphenated[role] = line.hyphenated
        return tag

    def _unbroken(self, role: str) -> str:
        return ' break="no"' * self._hyphenated.get(role, False)

    def _zone(self, box: tuple[int, int, int, int]) -> str:
        self._zones += 1
        self.surfaces.append('<zone xml:id="z{}" ulx="{}" uly="{}" lrx="{}" lry="{}"/>\n'.format(self._zones, *box))
        return f"#z{self._zones}"

    def _words(self, words: list[list[Glyph]]) -> str:
        return " ".join("".join(map(self._glyph, logical_order(self.book, word))) for word in words)

    def _glyph(self, glyph: Glyph) -> str:
        style = f' style="color: {escape(glyph.colour)}"' if glyph.colour else ""
        return f'<g ref="#g{self._declared_as[glyph.prototype]}"{style}>{escape(glyph_text(self.book, glyph))}</g>'
