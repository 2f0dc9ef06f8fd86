"""The book as a Word document, with a section for each chapter, real footnotes, and the book's type embedded."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from docenc.exports.common import escape, language_of
from docenc.exports.manuscript.typed import Inline, Manuscript, Note, PageOf, Paragraph, Picture, Run, Table
from docenc.exports.manuscript.word_package import Package
from docenc.exports.manuscript.word_styles import (
    CHARACTERS,
    DEEPEST_HEADING,
    PARAGRAPHS,
    indent,
    note_frame,
    run_properties,
    styles,
    twips,
)
from docenc.exports.publishing import matter
from docenc.exports.publishing.edition import PLACEHOLDERS, Edition, own_edition
from docenc.runtime.files import write_file

_EMU = 12700  # to a point
_LEVEL_INSET = 1.2  # ems
_STANZA_SPACE = 0.9  # ems
_PREFACE = -1  # its place, before the flow
_SEPARATORS = {-1: "separator", 0: "continuationSeparator"}
_RIGHT_TO_LEFT = re.compile("[\u0590-\u08ff\u202e\ufb1d-\ufdff\ufe70-\ufefc]")


@dataclass
class _Section:
    chapter: str | None
    """For its running heads."""
    blocks: list[str] = field(default_factory=list)
    roman: bool = False
    bare: bool = False
    """It has neither heads nor numbers."""
    start: str = "oddPage"
    at_foot: bool = False


def write(manuscript: Manuscript, edition: Edition | None, path: Path) -> None:
    write_file(path, _Document(manuscript, edition).file())


def _paragraph(style: str, content: str, properties: str = "") -> str:
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{properties}</w:pPr>{content}</w:p>'


def _field(code: str) -> str:
    marks = (f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>' for kind in ("begin", "separate", "end"))
    instruction = f'<w:r><w:instrText xml:space="preserve"> {code} </w:instrText></w:r>'
    return f"{next(marks)}{instruction}{next(marks)}<w:r><w:t>0</w:t></w:r>{next(marks)}"


def _bookmarked(block: str, places: list[int]) -> str:
    """With a bookmark for each of these parts of the flow, in its first paragraph."""
    marks = "".join(
        f'<w:bookmarkStart w:id="{place + 1}" w:name="part{place + 1}"/><w:bookmarkEnd w:id="{place + 1}"/>'
        for place in places
    )
    return block.replace("</w:pPr>", "</w:pPr>" + marks, 1)


class _Document:
    def __init__(self, manuscript: Manuscript, edition: Edition | None) -> None:
        self.manuscript, self.book, self.paper = manuscript, manuscript.book, manuscript.paper
        self.edition, self.facts = edition, edition or own_edition(manuscript.book)
        self.package = Package()
        self._footnotes: list[str] = []
        self._marginal: list[str] = []
        self._pictures = 0
        self._marked = {place for place, _ in manuscript.outline.listed()} | manuscript.referred

    def file(self) -> bytes:
        book, type = self.book, self.manuscript.type
        sections = [*self._front_matter(), *self._chapters()]
        body = "".join(
            self._section(section, before, section is sections[-1])
            for before, section in zip([None, *sections], sections)
        )
        self.package.add("styles", styles(self.manuscript))
        separators = [
            f'<w:footnote w:type="{kind}" w:id="{number}"><w:p><w:r><w:{kind}/></w:r></w:p></w:footnote>'
            for number, kind in _SEPARATORS.items()
        ]
        self.package.add("footnotes", "".join(separators + self._footnotes))
        self.package.add("settings", self._settings())
        self.package.add_fonts(
            type.family, {"Italic" if italic else "Regular": type.font(italic) for italic in type.faces}
        )
        facts = {"title": self.facts.title, "creator": self.facts.author, "description": self.facts.description}
        return self.package.file(body, facts | {"identifier": self.facts.isbn, "language": language_of(book) or ""})

    def _settings(self) -> str:
        refers = bool(self.edition and self._marked or self.manuscript.referred)
        separators = "".join(f'<w:footnote w:id="{number}"/>' for number in _SEPARATORS)
        return (
            "<w:embedTrueTypeFonts/><w:mirrorMargins/><w:autoHyphenation/><w:evenAndOddHeaders/>"
            + '<w:updateFields w:val="true"/>' * refers
            + f"<w:footnotePr>{separators}</w:footnotePr><w:compat><w:doNotExpandShiftReturn/>"
            '<w:compatSetting w:name="compatibilityMode" w:uri="http://schemas.microsoft.com/office/word" w:val="15"/>'
            "</w:compat>"
        )

    def _front_matter(self) -> list[_Section]:
        if not (edition := self.edition):
            return []
        sections = [
            _Section(None, list(map(self._matter, matter.title_page(edition))), roman=True, bare=True),
            _Section(None, list(map(self._matter, matter.imprint(edition))), True, True, "nextPage", at_foot=True),
        ]
        preface = matter.preface(edition)
        entries = [(place, entry.level, entry.title or "") for place, entry in self.manuscript.outline.listed()]
        if entries:
            entries[:0] = [(_PREFACE, 1, text) for style, text in preface if style == "heading"]
            heading = [self._matter(matter.Matter("heading", edition.contents.title))] * bool(edition.contents.title)
            sections.append(_Section(edition.contents.title, heading + [self._entry(*each) for each in entries], True))
        if preface:
            blocks = list(map(self._matter, preface))
            blocks[0] = _bookmarked(blocks[0], [_PREFACE])
            sections.append(_Section(edition.preface.title, blocks, roman=True))
        return sections

    def _matter(self, paragraph: matter.Matter) -> str:
        style = {"heading": "new-heading", "text": "body"}.get(paragraph.style, paragraph.style)
        return _paragraph(style, self._new_text(paragraph.text, style, paragraph.has_emphasis))

    def _new_text(self, text: str, style: str, emphasis: bool = False) -> str:
        type = self.manuscript.type
        spans = type.spans(type.in_capitals(text) if PARAGRAPHS[style].capitals else text, emphasis)
        runs = [Run(span.text, ("italic",) * span.italic + ("ordinary",) * (not span.own)) for span in spans]
        return self._inlines([*runs])

    def _entry(self, place: int, level: int, title: str) -> str:
        style = f"toc{min(level, DEEPEST_HEADING)}"
        text = self._new_text(title, style) + self._inlines([Run("\t"), PageOf(place)])
        return _paragraph(style, f'<w:hyperlink w:anchor="part{place + 1}">{text}</w:hyperlink>')

    def _chapters(self) -> list[_Section]:
        outline, start = self.manuscript.outline, "oddPage" if self.edition else "nextPage"
        sections = [_Section(None, roman=outline.main > 0, start=start)]
        has_text, after_leaf = False, False
        waiting: list[int] = []  # bookmarks, for the next paragraph
        for place, parts in self.manuscript.parts.items():
            if place in outline.openings and sections[-1].blocks:
                sections.append(_Section(sections[-1].chapter, roman=place < outline.main, start=start))
                has_text = after_leaf = False
            elif parts and after_leaf or place in outline.leaves and sections[-1].blocks:
                sections.append(_Section(sections[-1].chapter, roman=sections[-1].roman, start="nextPage"))
            section = sections[-1]
            for entry in outline.entries.get(place, ()):
                if entry.heads and not has_text:
                    section.chapter = entry.title
            if parts:
                after_leaf = place in outline.leaves
                section.bare = after_leaf
            waiting += [place] * (place in self._marked)
            for part in parts:
                block = self._table(part) if isinstance(part, Table) else self._styled(part)
                section.blocks += [*self._marginal, _bookmarked(block, waiting)]
                self._marginal, waiting = [], []
                has_text |= isinstance(part, Table) or part.style not in ("heading", "picture")
        return sections

    def _section(self, section: _Section, before: _Section | None, last: bool) -> str:
        """A section's properties stand in its last paragraph, or at the end of the body."""
        paper, references = self.paper, ""
        heads = self.facts.heads.right, self.facts.heads.left if self.facts.title else "{chapter}"
        odd, even = heads[::-1] if self.book.direction == "rtl" else heads
        for kind, template in ("default", odd), ("even", even), ("first", ""):
            head = "" if section.bare else self._head(template, section.chapter)
            header = self.package.add("header", _paragraph("header", self._new_text(head, "header")))
            footer = self.package.add("footer", _paragraph("footer", "" if section.bare else _field("PAGE")))
            references += f'<w:headerReference w:type="{kind}" r:id="{header}"/>'
            references += f'<w:footerReference w:type="{kind}" r:id="{footer}"/>'
        left, right = (paper.outer, paper.inner) if self.book.direction == "rtl" else (paper.inner, paper.outer)
        edge = min(paper.top, paper.bottom) - paper.gap - paper.size
        margins = {
            "top": paper.top,
            "right": right,
            "bottom": paper.bottom,
            "left": left,
            "header": edge,
            "footer": edge,
        }
        restarts = ' w:start="1"' * (before is None or before.roman and not section.roman)
        properties = (
            f'<w:sectPr>{references}<w:type w:val="{section.start}"/>'
            f'<w:pgSz w:w="{twips(paper.width)}" w:h="{twips(paper.height)}"/>'
            f"""<w:pgMar {" ".join(f'w:{side}="{twips(length)}"' for side, length in margins.items())} w:gutter="0"/>"""
            f'<w:pgNumType w:fmt="{"lowerRoman" if section.roman else "decimal"}"{restarts}/>'
            + '<w:vAlign w:val="bottom"/>' * section.at_foot
            + "<w:titlePg/>" * (not section.bare)
            + "</w:sectPr>"
        )
        blocks = section.blocks
        if not blocks or not blocks[-1].startswith("<w:p>"):
            blocks = [*blocks, _paragraph("opening", "")]
        if last:
            return "".join(blocks) + properties
        return "".join(blocks[:-1]) + blocks[-1].replace("</w:pPr>", properties + "</w:pPr>", 1)

    def _head(self, template: str, chapter: str | None) -> str:
        if "{chapter}" in template and not chapter:
            return self.facts.title
        values = {"title": self.facts.title, "author": self.facts.author, "chapter": chapter or ""}
        return " ".join(PLACEHOLDERS.sub(lambda match: values[match[1]], template).split())

    def _styled(self, paragraph: Paragraph) -> str:
        style, em = paragraph.style, self.paper.size
        if style == "heading":
            style += str(min(paragraph.level, DEEPEST_HEADING))
        elif style in ("footnote", "marginal") or style not in PARAGRAPHS:
            style = "opening"
        properties = ""
        if paragraph.first or paragraph.last:
            before, after = (twips(_STANZA_SPACE * em * flag) for flag in (paragraph.first, paragraph.last))
            properties += f'<w:spacing w:before="{before}" w:after="{after}"/>'
        if more := paragraph.inset or _LEVEL_INSET * max(paragraph.level - 1, 0) * (paragraph.style != "heading"):
            properties += indent(PARAGRAPHS[style], em, more)
        inlines = [Run("\N{EM DASH}" * 3, ("ordinary",))] if style == "rule" else paragraph.inlines
        return _paragraph(style, self._inlines([*inlines]), properties)

    def _table(self, table: Table) -> str:
        def length(cell: list[Inline]) -> int:
            return 2 + sum(len(inline.text) for inline in cell if isinstance(inline, Run))

        lengths = [max(map(length, column)) for column in zip(*table.rows)]
        unit = self.paper.size * min(0.6, self.paper.measure / sum(lengths))
        grid = "".join(f'<w:gridCol w:w="{twips(unit * each)}"/>' for each in lengths)
        aligns = ['<w:jc w:val="right"/>' * numbers for numbers in table.numbers]
        rows = "".join(
            "<w:tr>"
            + "".join(
                f"<w:tc>{_paragraph('cell', self._inlines(cell), align)}</w:tc>" for cell, align in zip(row, aligns)
            )
            + "</w:tr>"
            for row in table.rows
        )
        properties = (
            "<w:bidiVisual/>" * (self.book.direction == "rtl") + '<w:tblW w:w="0" w:type="auto"/><w:jc w:val="center"/>'
        )
        margins = "".join(
            f'<w:{side} w:w="{twips(0.4 * self.paper.size)}" w:type="dxa"/>' for side in ("left", "right")
        )
        properties += f"<w:tblCellMar>{margins}</w:tblCellMar>"
        return f"<w:tbl><w:tblPr>{properties}</w:tblPr><w:tblGrid>{grid}</w:tblGrid>{rows}</w:tbl>"

    def _inlines(self, inlines: list[Inline]) -> str:
        pieces = []
        for inline in inlines:
            if isinstance(inline, Run):
                pieces.append(self._run(inline))
            elif isinstance(inline, Picture):
                pieces.append(self._picture(inline))
            elif isinstance(inline, PageOf):
                pieces.append(_field(f"PAGEREF part{inline.place + 1} \\h"))
            else:
                pieces.append(self._note(inline))
        return "".join(pieces)

    def _run(self, run: Run) -> str:
        named, *others = [style for style in CHARACTERS if style in run.styles] or [""]
        direct = {name: value for style in others for name, value in CHARACTERS[style][1].items()}
        direct |= {"color": f'w:val="{run.colour[1:]}"'} if run.colour else {}
        properties = f'<w:rStyle w:val="{named}-run"/>' * bool(named) + run_properties(direct)
        properties += "<w:rtl/>" * bool(_RIGHT_TO_LEFT.search(run.text))
        pieces = (
            {"\n": "<w:br/>", "\t": "<w:tab/>"}.get(piece) or f'<w:t xml:space="preserve">{escape(piece)}</w:t>'
            for piece in re.split("([\n\t])", run.text)
            if piece
        )
        return f"<w:r>{f'<w:rPr>{properties}</w:rPr>' * bool(properties)}{''.join(pieces)}</w:r>"

    def _note(self, note: Note) -> str:
        """A marginal note is a frame at the start of its paragraph."""
        text = self._inlines(note.inlines)
        if note.marginal:
            self._marginal.append(_paragraph("marginal", text, note_frame(self.paper.size)))
            return ""
        number, raised = len(self._footnotes) + 1, '<w:rPr><w:rStyle w:val="note-mark-run"/></w:rPr>'
        content = f"<w:r>{raised}<w:footnoteRef/></w:r>{self._run(Run(' '))}{text}"
        self._footnotes.append(f'<w:footnote w:id="{number}">{_paragraph("footnote", content)}</w:footnote>')
        return f'<w:r>{raised}<w:footnoteReference w:id="{number}"/></w:r>'

    def _picture(self, picture: Picture) -> str:
        self._pictures += 1
        link = self.package.add_picture(picture.suffix, picture.data)
        size = f'cx="{round(picture.width * _EMU)}" cy="{round(picture.height * _EMU)}"'
        name = f'id="{self._pictures}" name="Picture {self._pictures}"'
        return (
            f'<w:r><w:drawing><wp:inline distT="0" distB="0" distL="0" distR="0"><wp:extent {size}/>'
            f'<wp:docPr {name} descr="{escape(picture.description)}"/>'
            '<a:graphic><a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/picture">'
            f"<pic:pic><pic:nvPicPr><pic:cNvPr {name}/><pic:cNvPicPr/></pic:nvPicPr>"
            f'<pic:blipFill><a:blip r:embed="{link}"/><a:stretch><a:fillRect/></a:stretch></pic:blipFill>'
            f'<pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext {size}/></a:xfrm>'
            '<a:prstGeom prst="rect"><a:avLst/></a:prstGeom></pic:spPr></pic:pic>'
            "</a:graphicData></a:graphic></wp:inline></w:drawing></w:r>"
        )
