"""The ZIP file of a Word document: its parts, their types and relationships, and embedded fonts (ECMA-376)."""

import hashlib
import uuid

from docenc.exports.common import escape, zipped

_SCHEMAS = "http://schemas.openxmlformats.org"
_RELATIONSHIPS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_CONTENT_TYPES = f"{_SCHEMAS}/package/2006/content-types"
_WORD_TYPE = "application/vnd.openxmlformats-officedocument.wordprocessingml.{}+xml"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_NAMESPACES = (
    f'xmlns:w="{_SCHEMAS}/wordprocessingml/2006/main" xmlns:r="{_RELATIONSHIPS}"'
    f' xmlns:wp="{_SCHEMAS}/drawingml/2006/wordprocessingDrawing" xmlns:a="{_SCHEMAS}/drawingml/2006/main"'
    f' xmlns:pic="{_SCHEMAS}/drawingml/2006/picture" xmlns:mc="{_SCHEMAS}/markup-compatibility/2006"'
    ' xmlns:w14="http://schemas.microsoft.com/office/word/2010/wordml" mc:Ignorable="w14"'
)
_ROOTS = {"header": "hdr", "footer": "ftr", "fontTable": "fonts"}
"""The root element of each kind of part, where it is not the kind's own name."""
_DEFAULT_TYPES = {
    "rels": "application/vnd.openxmlformats-package.relationships+xml",
    "xml": "application/xml",
    "png": "image/png",
    "jpeg": "image/jpeg",
    "odttf": "application/vnd.openxmlformats-officedocument.obfuscatedFont",
}
_OBFUSCATED = 32  # bytes at the start of an embedded font


def _relationships(links: list[tuple[str, str]]) -> str:
    """From each one's type and target. The first has the id r1."""
    rows = (f'<Relationship Id="r{n}" Type="{kind}" Target="{target}"/>' for n, (kind, target) in enumerate(links, 1))
    return f'{_DECLARATION}<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{"".join(rows)}</Relationships>'


def _part(kind: str, content: str) -> str:
    root = _ROOTS.get(kind, kind)
    return f"{_DECLARATION}<w:{root} {_NAMESPACES}>{content}</w:{root}>"


class Package:
    def __init__(self) -> None:
        self._files: dict[str, str | bytes] = {}
        self._types = {
            "word/document.xml": _WORD_TYPE.format("document.main"),
            "docProps/core.xml": "application/vnd.openxmlformats-package.core-properties+xml",
        }
        self._links: list[tuple[str, str]] = []

    def _link(self, kind: str, name: str, data: str | bytes) -> str:
        self._files[f"word/{name}"] = data
        self._links.append((f"{_RELATIONSHIPS}/{kind}", name))
        return f"r{len(self._links)}"

    def add(self, kind: str, content: str) -> str:
        """Add a part such as `styles` or `header`, from the children of its root. Returns its relationship's id."""
        name = f"{kind}{len(self._links) if kind in ('header', 'footer') else ''}.xml"
        self._types[f"word/{name}"] = _WORD_TYPE.format(kind)
        return self._link(kind, name, _part(kind, content))

    def add_picture(self, suffix: str, data: bytes) -> str:
        return self._link("image", f"media/picture{len(self._links)}.{suffix}", data)

    def add_fonts(self, family: str, fonts: dict[str, bytes]) -> None:
        """TrueType files by their styles, such as Regular. Each begins with bytes masked by its key (17.8.1)."""
        embedded, links = "", []
        for count, (style, font) in enumerate(fonts.items(), 1):
            key = uuid.UUID(bytes=hashlib.sha256(font).digest()[:16], version=4)
            mask = 2 * key.bytes[::-1]
            self._files[f"word/fonts/font{count}.odttf"] = bytes(a ^ b for a, b in zip(font, mask)) + font[_OBFUSCATED:]
            links.append((f"{_RELATIONSHIPS}/font", f"fonts/font{count}.odttf"))
            embedded += f'<w:embed{style} r:id="r{count}" w:fontKey="{{{str(key).upper()}}}"/>'
        self._files["word/_rels/fontTable.xml.rels"] = _relationships(links)
        kind = '<w:charset w:val="00"/><w:family w:val="roman"/><w:pitch w:val="variable"/>'
        self.add("fontTable", f'<w:font w:name="{escape(family)}">{kind}{embedded}</w:font>')

    def file(self, body: str, facts: dict[str, str]) -> bytes:
        """The whole, with this in `w:body`, and these Dublin Core elements."""
        types = [f'<Default Extension="{suffix}" ContentType="{kind}"/>' for suffix, kind in _DEFAULT_TYPES.items()]
        types += [f'<Override PartName="/{name}" ContentType="{kind}"/>' for name, kind in self._types.items()]
        core = "".join(f"<dc:{name}>{escape(value)}</dc:{name}>" for name, value in facts.items() if value)
        roots = [
            (f"{_RELATIONSHIPS}/officeDocument", "word/document.xml"),
            (f"{_SCHEMAS}/package/2006/relationships/metadata/core-properties", "docProps/core.xml"),
        ]
        files: dict[str, str | bytes] = {
            "[Content_Types].xml": f'{_DECLARATION}<Types xmlns="{_CONTENT_TYPES}">{"".join(types)}</Types>',
            "_rels/.rels": _relationships(roots),
            "docProps/core.xml": (
                f'{_DECLARATION}<cp:coreProperties xmlns:cp="{_SCHEMAS}/package/2006/metadata/core-properties"'
                f' xmlns:dc="http://purl.org/dc/elements/1.1/">{core}</cp:coreProperties>'
            ),
            "word/document.xml": _part("document", f"<w:body>{body}</w:body>"),
            "word/_rels/document.xml.rels": _relationships(self._links),
        }
        return zipped(
            {name: data.encode() if isinstance(data, str) else data for name, data in (files | self._files).items()}
        )
