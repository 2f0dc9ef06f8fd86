"""The book as a Typst source to edit: one file of text, and beside it a folder with the design, fonts and pictures."""

import re
from pathlib import Path

from docenc.document.scans import spare_scans
from docenc.exports.common import language_of, number
from docenc.exports.manuscript.typed import Inline, Manuscript, Note, PageOf, Paragraph, Picture, Run, Table
from docenc.exports.pdf.engine import design, flag, points, quote
from docenc.exports.pdf.framing import Framing
from docenc.exports.publishing.outline import Entry
from docenc.runtime.files import write_file

_SPECIAL = re.compile(r"[\\#$*_`<>@\[\]~/]|-(?=[-?\d])|\.(?=\.\.)")
_LIST_MARK = re.compile(r"(?m)^(\s*\d*)([-+=.])")
_FUNCTIONS = {
    "italic": "emph",
    "bold": "strong",
    "small-caps": "small-caps",
    "spaced": "spaced",
    "other-type": "other-type",
    "raised": "super",
    "lowered": "sub",
    "label": "headword",
    "initial": "initial",
    "doubtful": "doubtful",
    "ordinary": "plain",
}
_PARAGRAPHS = {
    "opening": "unindented",
    "quotation": "quotation",
    "dateline": "at-end",
    "exit": "at-end",
    "speech": "speech",
    "contents": "old-entry",
    "picture": "ornament",
    "leaf": "whole-page",
    "footnote": "unindented",
    "marginal": "unindented",
}
"""The others are centred."""


def write(manuscript: Manuscript, framing: Framing, path: Path) -> None:
    folder = f"{path.stem}-files"
    writer = _Writer(manuscript, framing, folder)
    title = f"#set document(title: {quote(manuscript.book.title)})\n" if manuscript.book.title else ""
    opening = (
        f"// Compile with: typst compile --font-path {quote(folder)} {quote(path.name)}\n"
        f"#import {quote(f'{folder}/design.typ')}: *\n{title}#show: book"
    )
    text = "\n\n".join([opening, *framing.front_matter(), *writer.rows()]) + "\n"
    language = (language_of(manuscript.book) or "und").partition("-")[0].lower()
    flush = f"({''.join(f'{rank},' for rank in manuscript.flush_ranks)})"
    italics = flag(True in manuscript.type.faces)
    preamble = framing.preamble(language=quote(language), has_italics=italics, flush_levels=flush)
    files = {"design.typ": (preamble + design("manuscript.typ")).encode()} | framing.lettering.files() | writer.pictures
    paths = {path.with_name(folder) / name: data for name, data in files.items()}
    spare_scans(manuscript.book.sources, paths)
    for target, data in (paths | {path: text.encode()}).items():
        write_file(target, data)


def _escaped(text: str) -> str:
    text = _LIST_MARK.sub(r"\1\\\2", _SPECIAL.sub(lambda match: "\\" + match[0], text))
    return text.replace("\xa0", "~").replace("\t", "#dots;").replace("\n", "\\ ")


class _Writer:
    def __init__(self, manuscript: Manuscript, framing: Framing, folder: str) -> None:
        self.manuscript, self.framing, self.folder = manuscript, framing, folder
        self.pictures: dict[str, bytes] = {}

    def rows(self) -> list[str]:
        rows = []
        for place, parts in self.manuscript.parts.items():
            entries = self.framing.outline.entries.get(place, [])
            rows += self.framing.opening(place)
            rows += [f"#metadata(none)<part-{place}>"] * (place in self.manuscript.referred)
            first = parts[0] if parts else None
            if isinstance(first, Paragraph) and first.style == "heading":
                rows += self._heading(first, entries)
            else:
                rows += map(self._chapter, entries)
                rows += ["\n".join(map(self._part, parts))] * bool(parts)
        return rows

    def _heading(self, heading: Paragraph, entries: list[Entry]) -> list[str]:
        """A plain heading makes its own entry and running head. Any other has them spelt out before it."""
        text = self._inlines(heading.inlines)
        is_plain = len(entries) == 1 and all(isinstance(inline, Run) for inline in heading.inlines)
        if is_plain and (entry := entries[0]).heading and entry.listed and entry.heads == (entry.level == 1):
            return [f"{'=' * entry.level} {text}"]
        return [*map(self._chapter, entries), f"#heading(level: {heading.level}, outlined: false)[{text}]"]

    def _chapter(self, entry: Entry) -> str:
        title = f"[{_escaped(entry.title)}]" if entry.title else "none"
        head = "auto" if not entry.heads else title if entry.title else "none"
        return f"#chapter(level: {entry.level}, entry: {title if entry.listed else 'none'}, head: {head})"

    def _part(self, part: Paragraph | Table) -> str:
        if isinstance(part, Table):
            aligns = "".join("end, " if numbers else "start, " for numbers in part.numbers)
            rows = "".join("  " + " ".join(f"[{self._inlines(cell)}]," for cell in row) + "\n" for row in part.rows)
            return f"#tabular(({aligns}),\n{rows})"
        text = self._inlines(part.inlines)
        if part.style == "body":
            return text
        if part.style in ("pause", "rule"):
            return f"#pause({flag(part.style == 'rule')})"
        if part.style == "verse":
            return "#stanza[\n" * part.first + f"  #verse({number(part.inset)})[{text}]" + "\n]" * part.last
        if part.style in ("list", "glossary", "index"):
            return f"#item({max(part.level, 1)}{', justify: false' * (part.style == 'index')})[{text}]"
        return f"#{_PARAGRAPHS.get(part.style, 'centred')}[{text}]"

    def _inlines(self, inlines: list[Inline]) -> str:
        """A semicolon ends a call, where the text after it would be taken for more of it."""
        markup, called = "", False
        for inline in inlines:
            piece = self._inline(inline)
            markup += ";" * (called and piece[:1] in "(.;") + piece
            called = piece.startswith("#") and not piece.endswith(";")
        return markup

    def _inline(self, inline: Inline) -> str:
        if isinstance(inline, Note):
            return f"#{'marginal' if inline.marginal else 'footnote'}[{self._inlines(inline.inlines)}]"
        if isinstance(inline, PageOf):
            return f"#page-of(<part-{inline.place}>)"
        if isinstance(inline, Picture):
            name = f"picture-{len(self.pictures) + 1}.{inline.suffix}"
            self.pictures[name] = inline.data
            size = f"width: {points(inline.width)}, height: {points(inline.height)}"
            return f"#box(image({quote(f'{self.folder}/{name}')}, {size}, alt: {quote(inline.description or None)}))"
        markup = _escaped(inline.text)
        for style in inline.styles:
            markup = f"#{_FUNCTIONS[style]}[{markup}]" if style in _FUNCTIONS else markup
        return f"#text(fill: rgb({quote(inline.colour)}))[{markup}]" if inline.colour else markup
