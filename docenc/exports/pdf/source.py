"""Running text as a source for Typst, with the fonts and pictures that it names.

Every sort gets a private-use character of its own, so the engine sets exactly the printed shapes and can neither
replace nor reorder one. Users' text reaches it only as escaped strings.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from itertools import groupby
from typing import NamedTuple

from PIL import Image

from docenc.document.codes import FONT_SIZE, character, font_of
from docenc.document.pictures import file_bytes, open_figure
from docenc.exports.common import number
from docenc.exports.flow.parts import LISTS, Illustration, PageStart, Passage, SceneBreak, Word
from docenc.exports.pdf.anchors import contents_targets, page_places
from docenc.exports.pdf.engine import MAIN, design, flag, quote
from docenc.exports.pdf.framing import Framing
from docenc.exports.pdf.plates import printed_in
from docenc.exports.pdf.trim import LEAST_DPI
from docenc.exports.publishing.outline import Entry
from docenc.exports.publishing.report import Doubts, Note
from docenc.exports.sorts import CAPITAL_HEIGHT, Sort
from docenc.font.charstrings import Shape
from docenc.font.opentype import Face, compile_face
from docenc.language import scripts

FAMILY = "docenc sorts"
STAND_IN_WIDTH = 64

_SOFT_HYPHEN = "\xad"
_BREAK = "\u200b"
_RIGHT_TO_LEFT = "\u202e"
_DASHES = ("-", "‐", "–", "—")
_INDENT = 1.2
_INITIAL_HEIGHT = 2.4  # ems to which an initial is reduced, if it stands on the first line
_INITIAL_LINES = 3  # beside a drop capital, at most
_PICTURE_LINES = 4  # and beside a decorated one
_INITIAL_GAP = 0.22  # ems between it and the lines; a word by itself has a space too
_NARROWEST_BESIDE = 14  # ems; shorter lines cannot be justified, so the initial stands on the first
_SQUEEZE = 0.8  # of their width, to which the spaces of such lines may shrink
_HEAD_SPACE = 0.8  # ems between its lines, whose letters may be spaced
_SAME_TYPE = 0.75  # of the height of its largest line
_SHORT_TITLE = 24  # letters
_GUTTERS = 0.7, 2.0  # ems between the columns of a table, at least and at most
_CELL_SLACK = 0.1  # ems, lest rounding break a cell's line
_BODY_REACH = 0.9  # ems from the top of an ascender to the foot of a descender, in the body type
_CLOSE_LEADING = 1.25  # times that reach, from line to line in notes and display type
_LEAST_LEADING = 0.8  # ems
_QUOTATION_INSET = 0.06  # of the measure, on either side
_TALLEST_PICTURE = 0.82  # of the page's text, which leaves room for a caption
_LARGEST_LEAF = 1.3  # times the text's scale, to which a page that is kept as printed may grow
_LONGEST_CAPTION = 40  # words; a longer one goes into the text
_LONGEST_MARGINAL = 30  # words; a longer note goes to the foot
_MARGINAL_SCALE = 0.8
_WIDEST_LETTER = 0.6  # ems that a letter of a running head takes, on average, at most
_HEAD_HEIGHT = 0.55  # ems that a heading's tall letters measure in the running head


def _turned(picture: Illustration) -> tuple[float, float]:
    """Its width and height when it stands upright."""
    cos, sin = (abs(f(math.radians(picture.angle))) for f in (math.cos, math.sin))
    return picture.width * cos + picture.height * sin, picture.width * sin + picture.height * cos


class _Drop(NamedTuple):
    """A drop capital."""

    markup: Callable[[], str]
    width: float
    """With the space after it."""
    lines: int


class TypstSource:
    def __init__(self, framing: Framing, doubts: Doubts) -> None:
        book, flow, paper = framing.book, framing.flow, framing.paper
        self.book, self.flow, self.paper, self.em = book, flow, paper, book.metrics.units_per_em
        self._framing, self._doubts = framing, doubts
        self.sorts: dict[Sort, int] = {}
        self.pictures: list[Illustration] = []
        self.notes: list[list[Note]] = []
        """What the report says of each place that is marked with `look`."""
        self._targets = contents_targets(book, flow)
        # One margin for all the verse, which centres its longer lines, so that stanzas stand under one another.
        poems = (part for part in flow.passages() if part.role == "verse")
        verses = sorted(self._length(row) + inset for poem in poems for row, inset in zip(poem.rows, poem.insets))
        verses = verses or [0]
        self._verse_margin = min(max(paper.measure - verses[-1 - len(verses) // 50], 0) / 2, paper.measure / 6)
        self._body = "\n".join([*framing.front_matter(), *self._parts(), "#found"])

    def files(self) -> dict[str, bytes]:
        """`book.typ`, and all that it needs.

        The engine would unpack every picture and hold it in memory. So it gets small stand-ins, told apart by their
        sizes, and the figures take their places in the finished PDF.
        """
        preamble = self._framing.preamble(sorts=quote(f"{FAMILY} 0"))
        made = {MAIN: (preamble + design("design.typ") + self._body).encode()} | self._framing.lettering.files()
        sorts = list(self.sorts)
        for font in range(self._font_count()):
            face = Face(f"{FAMILY} {font}", self.book.metrics)
            face.add_space()
            face.add(self.flow.hyphen.sort.shape(self.book) if self.flow.hyphen else Shape((), 0), "-")
            for index in range(font * FONT_SIZE, min((font + 1) * FONT_SIZE, len(sorts))):
                face.add(sorts[index].shape(self.book), character(index))
            made[f"{font}.ttf"] = compile_face(face, "ttf")
        for index in range(len(self.pictures)):
            rows, columns = divmod(index, STAND_IN_WIDTH)
            made[f"{index}.png"] = file_bytes(Image.new("L", (columns + 1, rows + 1)))
        return made

    def _font_count(self) -> int:
        return font_of(max(len(self.sorts) - 1, 0)) + 1

    def _parts(self) -> list[str]:
        outline = self._framing.outline
        rows, indented, after_text, strand = [], False, False, 0
        places = page_places(self.book, self.flow) if self._targets else []
        targets = defaultdict(list)
        for page in sorted(set(self._targets.values())):
            targets[places[page]].append(f"#metadata(none)<page-{page}>")
        anchors: list[str] = []  # they wait for something that is printed, so as to stand on its page
        for place, part in enumerate(self.flow.parts):
            rows += self._framing.opening(place)
            after_text &= place not in outline.openings
            anchors += targets[place] + [self._chapter(entry) for entry in outline.entries.get(place, ())]
            anchors += self._look(self._doubts.of_places.get(place, []))
            if isinstance(part, Passage) and part.strand != strand:
                rows += ["#pause(true)"] * after_text
                strand = part.strand
            if isinstance(part, Illustration) and place in outline.leaves:
                image = self._image(part, self.paper.depth, _LARGEST_LEAF)
                rows.append(f"#leaf[{''.join(anchors)}#align(center+horizon,{image})]")
                anchors, after_text = [], False
                continue
            if anchors and isinstance(part, Passage | Illustration):
                rows.append(f"#block(sticky:true)[{''.join(anchors)}]")
                anchors = []
            if isinstance(part, Illustration):
                rows += self._plate(part, floats=after_text and not outline.ends_chapter(place))
            elif isinstance(part, SceneBreak):
                rows += [f"#pause({flag(part.shown_by == 'rule')})"] * (part.shown_by != "signs")
                indented = False
            elif isinstance(part, Passage):
                following = self.flow.parts[place + 1 : place + 3]
                roles = [later.role if isinstance(later, Passage) else None for later in following]
                rows.append(self._passage(part, indented and not part.continues, titles=roles[:1] == ["table"]))
                if (
                    part.role == "contents"
                    and "contents" not in roles
                    and following
                    and place + 1 not in outline.openings
                ):
                    rows.append("#pagebreak(weak:true)" if isinstance(following[0], PageStart) else "#pause(false)")
                indented = part.role in ("body", "quotation") and not part.centred
                after_text = part.role != "heading"
        return rows + anchors

    def _look(self, notes: list[Note]) -> list[str]:
        """A mark at which the report will say these things, if there are any."""
        self.notes += [notes] * bool(notes)
        return [f"#look({len(self.notes) - 1})"] * bool(notes)

    def _chapter(self, entry: Entry) -> str:
        """Its bookmark, its line of the contents, and the running head from here on."""
        lettering, title, heading = self._framing.lettering, entry.title, entry.heading
        line, head = "none", "none" if entry.heads else "auto"
        typed = title and (not heading or lettering.can_set(title))
        if title and entry.listed and self._framing.edition:
            words = [] if typed or not heading else heading.words
            line = self._printed_line(words, CAPITAL_HEIGHT, math.inf) if words else lettering.markup(title)
        if title and entry.heads:
            first = self.flow.parts[heading.place] if heading else None
            fits = _WIDEST_LETTER * len(title) < self.paper.measure
            if isinstance(first, Passage) and not (fits and lettering.type.has(lettering.type.in_capitals(title))):
                head = self._running_head(first)
            else:
                head = lettering.capitals(title)
        bookmark = f"#heading(level:{entry.level},{quote(title)})" * entry.listed
        return f"#chapter(level:{entry.level},entry:{line},head:{head}){bookmark}"

    def _passage(self, passage: Passage, indented: bool = False, titles: bool = False) -> str:
        measure = self.paper.measure
        if passage.role == "table":
            return self._table(passage)
        if passage.role == "contents":
            return self._entry(passage)
        if passage.role == "heading":
            lines = "#linebreak()".join(self._words(row, math.inf) for row in passage.rows)
            return (
                f"#display(flush:{flag(passage.at_start)},{self._typed(passage, lines, self._fit(passage, measure))})"
            )
        if passage.role == "verse" and not passage.centred:
            indents = [min(inset, measure / 4) for inset in passage.insets]
            lengths = sorted(self._length(row) + indent for row, indent in zip(passage.rows, indents))
            margin = self._verse_margin
            verses = [self._words(row, 0.7 * measure - 2) for row in passage.rows]
            if (drop := self._drop(passage)) and len(verses) >= drop.lines and lengths[-1] + drop.width < measure:
                verses[0] = f"#sunk({drop.markup()},{number(drop.width)},{drop.lines})" + verses[0]
                indents[: drop.lines] = [drop.width] * drop.lines
            else:
                drop, verses[0] = None, self._initial(passage) + verses[0]
            # These lines are held to the next, so that none is alone on its page.
            held = {0, len(verses) - 2, *range(drop.lines - 1 if drop else 0)} - {len(verses) - 1}
            lines = "".join(
                f"#verse({number(margin + indent)},keeps-next:{flag(place in held)})[{verse}]"
                for place, (indent, verse) in enumerate(zip(indents, verses))
            )
            return f"#apart({self._typed(passage, lines)})"
        if passage.at_end:
            lines = "#linebreak()".join(self._words(row, measure) for row in passage.rows)
            return f"#at-end({self._typed(passage, lines)})"
        if passage.role in LISTS:
            level = min(max(passage.level, 1), max(int(measure / 6), 1))
            words = self._words(passage.rows[0], measure - _INDENT * (level + 1))
            return f"#item({level},justify:{flag(passage.role != 'index')},{self._typed(passage, words)})"
        if passage.centred or passage.role == "caption":
            words = self._initial(passage) + "#linebreak()".join(self._words(row, math.inf) for row in passage.rows)
            return (
                f"#{'table-title' if titles else 'centred'}({self._typed(passage, words, self._fit(passage, measure))})"
            )
        if passage.role == "quotation":
            inset = _QUOTATION_INSET * measure
            words = self._initial(passage) + self._words(passage.rows[0], measure - 2 * inset)
            return f"#quotation({number(inset)},{self._typed(passage, words)})"
        if (drop := self._drop(passage)) and measure - drop.width > _NARROWEST_BESIDE:
            return self._opening(passage, drop)
        words = self._initial(passage) + self._words(passage.rows[0], measure - _INDENT)
        indented |= passage.role in ("speech", "stage-direction") and not passage.continues
        return f"#prose({_INDENT if indented and not passage.initial else 0},{self._typed(passage, words)})"

    def _opening(self, passage: Passage, drop: _Drop) -> str:
        """A paragraph with a drop capital. The engine has none, so the lines beside it are broken here."""
        words, room = passage.rows[0], self.paper.measure - drop.width
        lines: list[str] = []
        give = (1 - _SQUEEZE) * self.book.metrics.space / self.em
        while words and len(lines) < drop.lines:
            count = 1
            while count < len(words) and self._length(words[: count + 1]) - count * give <= room:
                count += 1
            while 1 < count < len(words) and words[count].clings:
                count -= 1
            line, words = words[:count], words[count:]
            spare = room - self._length(line)
            for cut in sorted(words[0].breaks, reverse=True) if words and self.flow.hyphen else ():
                assert self.flow.hyphen
                head = Word([*words[0].casts[:cut], self.flow.hyphen], 0, 0)
                if spare > _INDENT and self._length([*line, head]) - count * give <= room:
                    later = tuple(place - cut for place in words[0].breaks if place > cut)
                    line, words = (
                        [*line, head],
                        [replace(words[0], casts=words[0].casts[cut:], breaks=later), *words[1:]],
                    )
                    break
            lines.append(
                self._words([replace(word, breaks=()) for word in line], room)
                + "#linebreak(justify:true)" * bool(words)
            )
        beside = self._typed(passage, "".join(lines))
        opening = f"#dropped({drop.markup()},{number(drop.width)},{drop.lines},{beside})"
        return opening + (
            f"\n#prose(0,{self._typed(passage, self._words(words, self.paper.measure))})" if words else ""
        )

    def _entry(self, entry: Passage) -> str:
        """A line of the printed contents, with its new page's number if that is known."""
        folio = "".join(self._words(row, math.inf) for row in entry.rows[1:])
        if entry in self._targets:
            folio = f"#page-of(<page-{self._targets[entry]}>)"
        title = self._words(entry.rows[0], self.paper.measure / 2)
        return f"#entry({self._typed(entry, title + f'#leader[{folio}]' * bool(folio))})"

    def _table(self, table: Passage) -> str:
        """Cells keep their lines. The gutters narrow, and then the whole shrinks to the page if it must."""
        rows, numbers = table.cells()
        widths = [
            max((self._length(line) for cell in column for line in cell), default=0) + _CELL_SLACK
            for column in zip(*rows)
        ]
        gaps, measure = max(len(widths) - 1, 1), self.paper.measure
        gutter = min(max((measure - sum(widths)) / gaps, _GUTTERS[0]), _GUTTERS[1])
        cells = ("#linebreak()".join(self._words(line, math.inf) for line in cell) for row in rows for cell in row)
        arrays = (map(number, widths), map(flag, numbers), (f"[{cell}]" for cell in cells))
        columns, flags, content = (f"({','.join(array)},)" for array in arrays)
        scale = min(1.0, measure / (sum(widths) + gaps * gutter))
        return f"#apart({self._typed(table, f'#tabular({columns},{flags},{number(gutter)},{content})', scale)})"

    def _note(self, note: Passage) -> str:
        scale = min(_MARGINAL_SCALE, self._fit(note, self.paper.note_width))
        if note.role == "marginal" and len(note.rows[0]) <= _LONGEST_MARGINAL and scale > 0.5:
            return f"#margin({self._typed(note, self._words(note.rows[0], math.inf), scale, tight=True)})"
        return f"#foot({self._typed(note, self._words(note.rows[0], self.paper.measure), tight=True)})"

    def _running_head(self, heading: Passage) -> str:
        """A heading's largest line, with those around it that make a short title; nothing if it is too long."""
        heights = [self.flow.reach(self.book, words)[0] for words in heading.rows]
        main = next(
            n for n, height in enumerate(heights) if height > _SAME_TYPE * max(heights) or n == len(heights) - 1
        )
        lines = [heading.rows[main]]
        for words, height in zip(heading.rows[main + 1 :], heights[main + 1 :]):
            if (
                sum(len(word.casts) for line in [*lines, words] for word in line) > _SHORT_TITLE
                or height < heights[main] / 2
            ):
                break
            lines.append(words)
        space = max(heading.word_space, _HEAD_SPACE * (len(lines) > 1))
        return self._printed_line([word for line in lines for word in line], _HEAD_HEIGHT, self.paper.measure, space)

    def _printed_line(self, words: list[Word], height: float, longest: float, space: float = 0.0) -> str:
        """Words of a heading once more, in their printed shapes and this many ems high; nothing if too long."""
        row = [Word(word.casts, word.start, word.end) for word in words]
        scale = min(height / max(self.flow.reach(self.book, row)[0], 0.1), height / _HEAD_HEIGHT * 0.85)
        if (self._length(row) + space * len(row)) * scale > longest:
            return "none"
        line = f"lines({number(scale)},{number(height / scale)},{number(0.3 / scale)},{number(space)})"
        return f"text(font:settings.sorts,tracking:0pt,{line}[{self._words(row, math.inf)}])"

    def _plate(self, picture: Illustration, floats: bool) -> list[str]:
        short = sum(len(passage.rows[0]) for passage in picture.caption) <= _LONGEST_CAPTION
        caption = "".join(map(self._passage, picture.caption))
        image = self._image(picture, self.paper.depth * _TALLEST_PICTURE)
        if floats and short and picture.figure.role == "figure":
            return [f"#plate({image})[{caption}]"]
        return [f"#ornament({image})", caption]

    def _image(self, picture: Illustration, tallest: float, largest: float = 1.0) -> str:
        width, height = _turned(picture)
        scale = min(largest, self.paper.measure / width, tallest / height)
        self.pictures.append(picture)
        self.notes.append(self._picture_notes(picture, scale))
        sizes = ",".join(number(size, 4) for size in (picture.width * scale, picture.height * scale, picture.angle))
        return f'picture("{len(self.pictures) - 1}.png",{sizes},{len(self.notes) - 1})'

    def _picture_notes(self, picture: Illustration, scale: float) -> list[Note]:
        """Glyphs that are kept as printed are drawn from their outlines, so only the ink beside them can be coarse."""
        dpi = picture.figure.width / (picture.width * scale * self.paper.size / 72)
        pixels = [open_figure(figure) for figure in printed_in(self.book, picture).figures]
        notes: list[Note] = []
        if round(dpi) < LEAST_DPI and any(sum(each.convert("L").histogram()[:128]) for each in pixels):
            notes.append(("coarse pictures", f"scan {picture.page + 1}: it has {dpi:.0f} dpi here, not {LEAST_DPI}"))
        if any(each.mode == "RGB" for each in pixels):
            notes.append(("colour", f"scan {picture.page + 1}: a picture"))
        return notes

    def _drop(self, passage: Passage) -> _Drop | None:
        """An initial that had lines beside it, scaled to reach from the first one's top to the last's baseline."""
        initial = passage.initial
        lines = min(passage.initial_lines, _PICTURE_LINES if isinstance(initial, Illustration) else _INITIAL_LINES)
        if initial is None or lines < 2:
            return None
        height = (lines - 1) * self._leading(passage) + CAPITAL_HEIGHT
        if isinstance(initial, Illustration):
            width, tall = _turned(initial)
            scale = min(1.0, height / tall)
            return _Drop(partial(self._image, initial, height), scale * width + 2 * _INITIAL_GAP, lines)
        scale = height / max(self.flow.reach(self.book, [initial])[0], 0.1)
        width = scale * initial.casts[-1].sort.shape(self.book).bounds[2] / self.em + _INITIAL_GAP
        width += passage.initial_is_word * self.book.metrics.space / self.em
        return _Drop(lambda: f"lines({number(scale, 3)},0,0,0)[{self._words([initial], math.inf)}]", width, lines)

    def _initial(self, passage: Passage) -> str:
        initial = passage.initial
        if initial is None:
            return ""
        if isinstance(initial, Illustration):
            return f"#box({self._image(initial, _INITIAL_HEIGHT)})#h(0.1em,weak:true)"
        rise, fall = self.flow.reach(self.book, [initial])
        scale = min(1.0, _INITIAL_HEIGHT / max(rise + fall, 0.1))
        letter = f"lines({number(scale)},{number(rise)},{number(fall)},0)[{self._words([initial], math.inf)}]"
        return f"#box({letter})" + '#" ";' * passage.initial_is_word

    def _typed(self, passage: Passage, content: str, scale: float = 1.0, tight: bool = False) -> str:
        """Content on the body's line spacing, or on a wider one if its type is larger, or a closer one for notes."""
        leading = self._leading(passage, tight)
        space = passage.word_space
        if tight:  # smaller type has narrower spaces
            share = min(sum(self.flow.reach(self.book, list(passage.words()))) / _BODY_REACH, 1)
            space -= (1 - share) * self.book.metrics.space / self.em
        edges = f"{number(0.74 * leading, 3)},{number(0.26 * leading, 3)}"
        return f"lines({number(scale, 3)},{edges},{number(space)},[{content}])"

    def _leading(self, passage: Passage, tight: bool = False) -> float:
        own = self._close_leading(passage)
        if passage.role == "footnote":
            return max(own, self._footnote_leading)
        return own if tight or own > _CLOSE_LEADING * self.flow.leading else self.flow.leading

    def _close_leading(self, passage: Passage) -> float:
        return max(_CLOSE_LEADING * sum(self.flow.reach(self.book, list(passage.words()))), _LEAST_LEADING)

    @cached_property
    def _footnote_leading(self) -> float:
        """One for all of them, also for a note that happens to have few descenders."""
        leadings = sorted(self._close_leading(note) for note in self.flow.passages() if note.role == "footnote")
        return leadings[3 * len(leadings) // 4]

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
                (style, (word.space or _BREAK) if pieces else _RIGHT_TO_LEFT * (self.book.direction == "rtl"))
            )
            pieces += [(None, mark + ";") for mark in self._look(self._doubts.of_words.get(word, []))]
            texts = [cast.sort.text for cast in word.casts]
            unspaced = [not a.isascii() and scripts.may_break(a, b) for a, b in zip(texts, [*texts[1:], ""])]
            anywhere, may_break = self._length([word]) > longest and not any(unspaced[:-1]), False
            for place, (sort, _, lead) in enumerate(word.casts):
                index = self.sorts.setdefault(sort, len(self.sorts))
                joint = _SOFT_HYPHEN if place and place in word.breaks else _BREAK * may_break
                pieces.append(((font_of(index), lead.colour), joint + character(index)))
                may_break = anywhere or unspaced[place] or sort.text in _DASHES and 1 < place < len(word.casts) - 3
            pieces += [(None, self._note(note)) for note in word.notes]
        markup = []
        for key, run in groupby(pieces, key=lambda piece: piece[0]):
            text = "".join(text for _, text in run)
            if key is None:
                markup.append(text)
            elif key == (0, None):
                markup.append(f'#"{text}";')
            else:
                markup.append(f'#text(font:"{FAMILY} {key[0]}",fill:rgb({quote(key[1] or "#000")}),"{text}");')
        return "".join(markup)
