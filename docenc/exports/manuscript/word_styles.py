"""The named styles of a Word file (ECMA-376, part 1, 17.7). Lengths here are in ems of the body type."""

from typing import NamedTuple

from docenc.exports.common import escape, language_of
from docenc.exports.manuscript.typed import Manuscript

ORDINARY_FONT = "Times New Roman"
DEEPEST_HEADING = 6

_RUN_ORDER = (
    "rFonts",
    "b",
    "bCs",
    "i",
    "iCs",
    "smallCaps",
    "color",
    "spacing",
    "sz",
    "szCs",
    "shd",
    "vertAlign",
)
"""Word refuses properties in any other order."""
_NOTE_WIDTH = 5.5
_FONT_LINE = 1.2  # ems from line to line at single spacing


class ParagraphStyle(NamedTuple):
    name: str
    align: str = "both"
    size: float = 1.0
    before: float = 0.0
    after: float = 0.0
    start: float = 0.0
    end: float = 0.0
    first: float = 0.0
    """The first line's indent; negative if it hangs."""
    keeps_next: bool = False
    capitals: bool = False


PARAGRAPHS = {
    "body": ParagraphStyle("Body Text", first=1.2),
    "opening": ParagraphStyle("First Paragraph"),
    "centred": ParagraphStyle("Centred", "center", before=0.6, after=0.6),
    "quotation": ParagraphStyle("Quote", before=0.6, after=0.6, start=1.6, end=1.6),
    "verse": ParagraphStyle("Verse", "left", start=4, first=-2),
    "dateline": ParagraphStyle("Dateline", "right", before=0.4, after=0.4),
    "list": ParagraphStyle("List", before=0.25, start=1.5, first=-1.5),
    "glossary": ParagraphStyle("Glossary", before=0.25, start=1.5, first=-1.5),
    "index": ParagraphStyle("index 1", "left", start=2.4, first=-2.4),
    "speech": ParagraphStyle("Speech", first=1.2),
    "stage-direction": ParagraphStyle("Stage Direction", "center", before=0.5, after=0.5),
    "exit": ParagraphStyle("Exit", "right"),
    "scene-break": ParagraphStyle("Scene Break", "center", before=0.6, after=0.6),
    "pause": ParagraphStyle("Pause", keeps_next=True),
    "rule": ParagraphStyle("Rule", "center", before=0.6, after=0.6, keeps_next=True),
    "contents": ParagraphStyle("Printed Contents", "left", before=0.3, start=1.5, first=-1.5),
    "cell": ParagraphStyle("Table Text", "left"),
    "picture": ParagraphStyle("Picture", "center", before=0.8, after=0.8),
    "leaf": ParagraphStyle("Printed Page", "center"),
    "caption": ParagraphStyle("caption", "center", 0.85, after=0.8),
    "footnote": ParagraphStyle("footnote text", size=0.82),
    "marginal": ParagraphStyle("Marginal Note", "left", 0.7),
    "header": ParagraphStyle("header", "center", 0.72, capitals=True),
    "footer": ParagraphStyle("footer", "center", 0.85),
    "title": ParagraphStyle("Title", "center", 2.2, before=7, after=1, capitals=True),
    "subtitle": ParagraphStyle("Subtitle", "center", 1.15, after=1),
    "author": ParagraphStyle("Author", "center", 1.3, before=2),
    "publisher": ParagraphStyle("Publisher", "center", before=12),
    "imprint": ParagraphStyle("Imprint", "left", 0.8, before=0.7),
    "new-heading": ParagraphStyle("Front Matter Heading", "center", 1.15, 4, 1.4, keeps_next=True, capitals=True),
    **{
        f"heading{rank}": ParagraphStyle(
            f"heading {rank}", "center", max(1.55 - 0.2 * rank, 1), 2, 1.2, keeps_next=True
        )
        for rank in range(1, DEEPEST_HEADING + 1)
    },
    **{
        f"toc{rank}": ParagraphStyle(f"toc {rank}", "left", 0.9, before=0.5, start=1.2 * rank, first=-1.2)
        for rank in range(1, DEEPEST_HEADING + 1)
    },
}


def fonts(family: str) -> str:
    return " ".join(f'w:{script}="{escape(family)}"' for script in ("ascii", "hAnsi", "eastAsia", "cs"))


_SHADED = {"shd": 'w:val="clear" w:color="auto" w:fill="FFE9A8"'}
CHARACTERS = {
    "unread": ("Unread", _SHADED),
    "doubtful": ("Doubtful", _SHADED),
    "label": ("Speaker or Headword", {}),
    "initial": ("Initial", {}),
    "italic": ("Emphasis", {"i": "", "iCs": ""}),
    "bold": ("Strong", {"b": "", "bCs": ""}),
    "small-caps": ("Small Capitals", {"smallCaps": ""}),
    "spaced": ("Spaced", {"spacing": 'w:val="40"'}),
    "other-type": ("Other Type", {"rFonts": fonts(ORDINARY_FONT)}),
    "ordinary": ("Ordinary Type", {"rFonts": fonts(ORDINARY_FONT)}),
    "raised": ("Raised", {"vertAlign": 'w:val="superscript"'}),
    "lowered": ("Lowered", {"vertAlign": 'w:val="subscript"'}),
    "note-mark": ("footnote reference", {"vertAlign": 'w:val="superscript"'}),
}
"""Each with its name and properties. A run can have one: the first that applies. The rest are given directly."""


def twips(points: float) -> int:
    return round(20 * points)


def run_properties(properties: dict[str, str]) -> str:
    return "".join(f"<w:{name} {properties[name]}/>" for name in _RUN_ORDER if name in properties)


def indent(style: ParagraphStyle, em: float, more: float = 0.0) -> str:
    first = f'w:{"hanging" if style.first < 0 else "firstLine"}="{twips(abs(style.first) * em)}"'
    return f'<w:ind w:left="{twips((style.start + more) * em)}" w:right="{twips(style.end * em)}" {first}/>'


def note_frame(em: float) -> str:
    """What lets a marginal note into the side of the text. Word and LibreOffice would not agree on a margin's side."""
    place = 'w:wrap="around" w:vAnchor="text" w:hAnchor="margin" w:xAlign="right" w:y="1"'
    return f'<w:framePr w:w="{twips(_NOTE_WIDTH * em)}" w:hSpace="{twips(0.6 * em)}" {place}/>'


def _size(points: float) -> dict[str, str]:
    return dict.fromkeys(("sz", "szCs"), f'w:val="{round(2 * points)}"')


def styles(manuscript: Manuscript) -> str:
    """The children of `w:styles`. In a book that is mostly unread, unread letters look like the rest."""
    family, paper, leading = manuscript.type.family, manuscript.paper, manuscript.flow.leading
    language, right_to_left = language_of(manuscript.book), manuscript.book.direction == "rtl"
    read = [cast.sort.read for word in manuscript.flow.words() for cast in word.casts]
    shaded = 2 * sum(read) > len(read)
    em = paper.size
    tags = f'<w:lang w:val="{language}" w:bidi="{language}"/>' if language else ""
    defaults = run_properties({"rFonts": fonts(family)} | _size(em)) + tags + '<w14:ligatures w14:val="standard"/>'
    line = f'<w:spacing w:line="{round(240 * leading / _FONT_LINE)}" w:lineRule="auto"/>'
    rows = [
        f"<w:docDefaults><w:rPrDefault><w:rPr>{defaults}</w:rPr></w:rPrDefault>",
        f"<w:pPrDefault><w:pPr><w:widowControl/>{'<w:bidi/>' * right_to_left}{line}</w:pPr></w:pPrDefault>",
        "</w:docDefaults>",
        '<w:style w:type="paragraph" w:default="1" w:styleId="Normal"><w:name w:val="Normal"/><w:qFormat/></w:style>',
    ]
    for key, style in PARAGRAPHS.items():
        paragraph = "<w:keepNext/>" * style.keeps_next
        if key == "contents" or key.startswith("toc"):
            paragraph += f'<w:tabs><w:tab w:val="right" w:leader="dot" w:pos="{twips(paper.measure * em)}"/></w:tabs>'
        paragraph += "<w:suppressAutoHyphens/>" * (style.align != "both" and key != "marginal")
        paragraph += f'<w:spacing w:before="{twips(style.before * em)}" w:after="{twips(style.after * em)}"/>'
        flush = key in (f"heading{rank}" for rank in manuscript.flush_ranks)
        paragraph += f'{indent(style, em)}<w:jc w:val="{"left" if flush else style.align}"/>'
        if key.startswith("heading"):
            paragraph += f'<w:outlineLvl w:val="{int(key[-1]) - 1}"/>'
        capitals = {"spacing": 'w:val="15"'} if style.capitals else {}
        rows.append(
            f'<w:style w:type="paragraph" w:styleId="{key}"><w:name w:val="{style.name}"/><w:basedOn w:val="Normal"/>'
            f"<w:qFormat/><w:pPr>{paragraph}</w:pPr><w:rPr>{run_properties(capitals | _size(style.size * em))}</w:rPr>"
            "</w:style>"
        )
    for key, (name, properties) in CHARACTERS.items():
        own = _size(2.2 * em) if key == "initial" else {} if key == "unread" and not shaded else properties
        rows.append(
            f'<w:style w:type="character" w:styleId="{key}-run"><w:name w:val="{name}"/><w:qFormat/>'
            f"<w:rPr>{run_properties(own)}</w:rPr></w:style>"
        )
    return "".join(rows)
