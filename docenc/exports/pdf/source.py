"""Running text as a source for Typst, with the fonts and pictures that it names.

Every sort gets a private-use character of its own, so the engine sets exactly the printed shapes and can neither
replace nor reorder one. Users' text reaches it only as escaped strings.
"""

import math
import re
from importlib.resources import files
from itertools import groupby

from PIL import Image

from docenc.document.codes import FONT_SIZE, character, font_of
from docenc.document.model import Book, Figure
from docenc.document.pictures import file_bytes
from docenc.exports.common import number, title_of
from docenc.exports.flow.parts import Flow, Passage, Picture, Word
from docenc.exports.headings import label
from docenc.exports.pdf.paper import Paper
from docenc.exports.sorts import Sort
from docenc.font.glyphs import Shape
from docenc.font.opentype import Face, compile_face

FAMILY = "docenc sorts"
STAND_IN_WIDTH = 64

_SOFT_HYPHEN, _BREAK, _RIGHT_TO_LEFT = "\xad", "\u200b", "\u202e"
_DASHES = ("-", "‐", "–", "—")
_INDENT = 1.2
_INITIAL_HEIGHT = 2.4  # ems to which a drop capital is reduced, as it now stands on the first line
_TALLEST_PICTURE = 0.82  # of the page's text, which leaves room for a caption
_LONGEST_CAPTION, _LONGEST_MARGINAL = 40, 30  # words; longer ones go into the text and to the foot
_MARGINAL_SCALE = 0.8
_HEAD_HEIGHT = 0.55  # ems that a heading's tall letters measure in the running head
_PLAIN_TITLE = re.compile("[ -~\xa0-\u017f\u0384-\u045f\u05d0-\u05ea\u1f00-\u1ffe\u2010-\u2026]+")
"""What the engine's own font can show."""


def _quote(text: str | None) -> str:
    if text is None:
        return "none"
    return '"' + re.sub(r'["\\]|[^ -~]', lambda match: f"\\u{{{ord(match[0]):x}}}", text) + '"'


class Source:
    def __init__(self, book: Book, flow: Flow, paper: Paper) -> None:
        self.book, self.flow, self.paper, self.em = book, flow, paper, book.metrics.units_per_em
        self.sorts: dict[Sort, int] = {}
        self.figures: list[Figure] = []
        self._note_width = (paper.outer - max(0.25 * paper.outer, 18)) / paper.size - 0.8
        self._body = "\n".join(self._parts())

    def files(self) -> dict[str, bytes]:
        """`book.typ`, and all that it needs.

        The engine would unpack every picture and hold it in memory. So it gets small stand-ins, told apart by their
        sizes, and the figures take their places in the finished PDF.
        """
        design = files(__package__).joinpath("design.typ").read_text(encoding="utf-8")
        made = {"book.typ": (self._settings() + design + self._body).encode()}
        sorts = list(self.sorts)
        for font in range(self._font_count()):
            face = Face(f"{FAMILY} {font}", self.book.metrics)
            face.add_space()
            face.add(self.flow.hyphen.sort.shape(self.book) if self.flow.hyphen else Shape((), 0), "-")
            for index in range(font * FONT_SIZE, min((font + 1) * FONT_SIZE, len(sorts))):
                face.add(sorts[index].shape(self.book), character(index))
            made[f"{font}.ttf"] = compile_face(face, "ttf")
        for index in range(len(self.figures)):
            rows, columns = divmod(index, STAND_IN_WIDTH)
            made[f"{index}.png"] = file_bytes(Image.new("L", (columns + 1, rows + 1)))
        return made

    def _font_count(self) -> int:
        return font_of(max(len(self.sorts) - 1, 0)) + 1

    def _settings(self) -> str:
        paper, title = self.paper, title_of(self.book)
        lengths = {
            name: getattr(paper, name) for name in ("width", "height", "size", "inner", "outer", "top", "bottom")
        }
        lengths |= {
            "measure": paper.measure * paper.size,
            "note-width": max(self._note_width, 1) * paper.size,
            "folio-drop": 0.3 * paper.bottom,
            "sink": 0.1 * paper.depth * paper.size,
        }
        shown = self.book.title and _PLAIN_TITLE.fullmatch(title) and 0.6 * len(title) < paper.measure
        settings = {name: f"{number(value, 4)}pt" for name, value in lengths.items()} | {
            "leading": number(self.flow.leading),
            "dir": self.book.direction,
            "title": _quote(title if shown else None),
            "fonts": _quote(f"{FAMILY} 0"),
            "has-marginal-notes": str(any(p.role == "marginal" for p in self.flow.passages())).lower(),
        }
        return f"#let settings = ({', '.join(f'{name}: {value}' for name, value in settings.items())})\n"

    def _parts(self) -> list[str]:
        rows, indented, after_text = [], False, False
        for place, part in enumerate(self.flow.parts):
            if self.flow.opens_chapter(place):
                rows.append(f"#opening({str(isinstance(self.flow.parts[place + 1], Passage)).lower()})")
                after_text = False
            elif isinstance(part, Picture):
                rows += self._plate(part, floats=after_text)
            elif isinstance(part, Passage):
                if words := self.flow.heading_at(place):
                    text = _quote(label(self.book, (word.glyphs() for word in words)))
                    rows.append(f"#chapter({text},{self._running_head(part)})")
                rows.append(self._passage(part, indented))
                indented, after_text = part.role == "body" and not part.centred, part.role != "heading"
        return rows

    def _passage(self, passage: Passage, indented: bool = False) -> str:
        measure = self.paper.measure
        if passage.role == "table":
            return self._table(passage)
        if passage.role == "heading":
            lines = "#linebreak()".join(self._words(row, math.inf) for row in passage.rows)
            return f"#title({self._typed(passage, lines, self._fit(passage, measure))})"
        if passage.role == "verse" and not passage.centred:
            indents = [min(indent, measure / 4) for indent in passage.indents()]
            longest = max(self._length(row) + indent for row, indent in zip(passage.rows, indents))
            margin = min(max(measure - longest, 0) / 2, 2)
            verses = [self._words(row, 0.7 * measure - 2) for row in passage.rows]
            verses[0] = self._initial(passage) + verses[0]
            held = {0, len(verses) - 2} - {len(verses) - 1}  # to the next line, so that none is alone on its page
            lines = "".join(
                f"#verse({number(margin + indent)},{str(place in held).lower()})[{verse}]"
                for place, (indent, verse) in enumerate(zip(indents, verses))
            )
            return f"#apart({self._typed(passage, lines)})"
        if passage.centred or passage.role == "caption":
            words = self._initial(passage) + "#linebreak()".join(self._words(row, math.inf) for row in passage.rows)
            return f"#centred({self._typed(passage, words, self._fit(passage, measure))})"
        words = self._initial(passage) + self._words(passage.rows[0], measure - _INDENT)
        return f"#prose({_INDENT if indented and not passage.initial else 0},{self._typed(passage, words)})"

    def _table(self, table: Passage) -> str:
        """Every word keeps its place in the row, and the whole shrinks to the page if it must."""
        start = min(word.start for word in table.words())
        width = max(word.end for word in table.words()) - start
        rows = []
        for row in table.rows:
            ends = [word.start for word in row[1:]] + [row[-1].end]
            cells = [f"({number(row[0].start - start)},[])"]
            cells += [f"({number(end - w.start)},[{self._words([w], math.inf)}])" for w, end in zip(row, ends)]
            rows.append(f"#row({number(width)},({','.join(cells)}))")
        return f"#apart({self._typed(table, ''.join(rows), min(1.0, self.paper.measure / max(width, 1)))})"

    def _note(self, note: Passage) -> str:
        scale = min(_MARGINAL_SCALE, self._fit(note, self._note_width))
        if note.role == "marginal" and len(note.rows[0]) <= _LONGEST_MARGINAL and scale > 0.5:
            return f"#margin({self._typed(note, self._words(note.rows[0], math.inf), scale, tight=True)})"
        return f"#foot({self._typed(note, self._words(note.rows[0], self.paper.measure), tight=True)})"

    def _running_head(self, heading: Passage) -> str:
        """A heading's first line, made small; nothing if it is too long for that."""
        row = [Word(word.casts, word.start, word.end) for word in heading.rows[0]]
        scale = min(_HEAD_HEIGHT / max(self.flow.reach(self.book, row)[0], 0.1), 0.85)
        if (self._length(row) + heading.word_space * len(row)) * scale > self.paper.measure:
            return "none"
        return f"lines({number(scale)},0.7,0,{number(heading.word_space)})[{self._words(row, math.inf)}]"

    def _plate(self, picture: Picture, floats: bool) -> list[str]:
        short = sum(len(passage.rows[0]) for passage in picture.caption) <= _LONGEST_CAPTION
        caption = "".join(map(self._passage, picture.caption))
        image = self._image(picture, self.paper.depth * _TALLEST_PICTURE)
        if floats and short and picture.figure.role == "figure":
            return [f"#plate({image})[{caption}]"]
        return [f"#ornament({image})", caption]

    def _image(self, picture: Picture, tallest: float) -> str:
        cos, sin = (abs(f(math.radians(picture.angle))) for f in (math.cos, math.sin))
        width, height = picture.width * cos + picture.height * sin, picture.width * sin + picture.height * cos
        scale = min(1.0, self.paper.measure / width, tallest / height)
        self.figures.append(picture.figure)
        sizes = ",".join(number(size, 4) for size in (picture.width * scale, picture.height * scale, picture.angle))
        return f'picture("{len(self.figures) - 1}.png",{sizes})'

    def _initial(self, passage: Passage) -> str:
        initial = passage.initial
        if initial is None:
            return ""
        if isinstance(initial, Picture):
            return f"#box({self._image(initial, _INITIAL_HEIGHT)})#h(0.1em,weak:true)"
        rise, fall = self.flow.reach(self.book, [initial])
        scale = min(1.0, _INITIAL_HEIGHT / max(rise + fall, 0.1))
        letter = f"lines({number(scale)},{number(rise)},{number(fall)},0)[{self._words([initial], math.inf)}]"
        return f"#box({letter})" + '#" ";' * passage.initial_is_word

    def _typed(self, passage: Passage, content: str, scale: float = 1.0, tight: bool = False) -> str:
        """Content on the body's line spacing, or on a wider one if its type is larger, or a closer one for notes."""
        rise, fall = self.flow.reach(self.book, list(passage.words()))
        leading = self.flow.leading
        if tight or rise + fall > leading:
            leading = max(1.25 * (rise + fall), 0.8)
        edges = f"{number(0.74 * leading, 3)},{number(0.26 * leading, 3)}"
        return f"lines({number(scale, 3)},{edges},{number(passage.word_space)},[{content}])"

    def _length(self, words: list[Word]) -> float:
        letters = sum(cast.sort.advance for word in words for cast in word.casts)
        return (letters + (len(words) - 1) * self.book.metrics.space) / self.em

    def _fit(self, passage: Passage, measure: float) -> float:
        """The scale at which the longest word fits."""
        return min(1.0, 0.98 * measure / max(self._length([word]) for word in passage.words()))

    def _words(self, words: list[Word], longest: float) -> str:
        """Markup for words. One that is more than `longest` ems long may be broken anywhere."""
        pieces: list[tuple[tuple[int, str | None] | None, str]] = []  # the font and colour, or None for markup
        for word in words:
            style = pieces[-1][0] or (0, None) if pieces else (0, None)
            pieces.append(
                (style, ("\xa0" if word.clings else " ") if pieces else _RIGHT_TO_LEFT * (self.book.direction == "rtl"))
            )
            anywhere, may_break = self._length([word]) > longest, False
            for place, (sort, _, lead) in enumerate(word.casts):
                index = self.sorts.setdefault(sort, len(self.sorts))
                joint = _SOFT_HYPHEN if place and place in word.breaks else _BREAK * may_break
                pieces.append(((font_of(index), lead.colour), joint + character(index)))
                may_break = anywhere or sort.text in _DASHES and 1 < place < len(word.casts) - 3
            pieces += [(None, self._note(note)) for note in word.notes]
        markup = []
        for key, run in groupby(pieces, key=lambda piece: piece[0]):
            text = "".join(text for _, text in run)
            if key is None:
                markup.append(text)
            elif key == (0, None):
                markup.append(f'#"{text}";')
            else:
                markup.append(f'#text(font:"{FAMILY} {key[0]}",fill:rgb({_quote(key[1] or "#000")}),"{text}");')
        return "".join(markup)
