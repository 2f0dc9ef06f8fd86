"""Running text as XHTML, which is HTML too."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby

from fontTools.pens.svgPathPen import SVGPathPen

from docenc.document.model import Book, Style
from docenc.document.text import logical_order, logical_words
from docenc.exports.common import escape, number
from docenc.exports.flow.gather import gather, with_open_spaces
from docenc.exports.flow.parts import LISTS, Illustration, PageStart, Passage, SceneBreak, Word
from docenc.exports.folios import printed_numbers
from docenc.exports.headings import entry_text, label
from docenc.exports.sorts import CAPITAL_HEIGHT, Sort
from docenc.exports.web.webtype import WebType

_SECTION_LENGTH = 150_000  # characters; e-readers lay out a whole file before they show any of it
_MOSTLY_READ = 0.5
_INITIAL_HEIGHT = 3.3  # ems: three lines
_INITIAL_LINES = 3
_LONGEST_LINE = 14  # ems that a phone's screen holds; display type shrinks until its longest word fits
_LONGEST_ALT = 250  # characters
_DEEPEST_INSET = 4  # ems
_CLASSES = {
    "body": "",
    "quotation": "",
    "caption": "centred",
    "speech": "speech",
    "stage-direction": "direction",
    "dateline": "dateline",
}
_LABELS = {"speech": "speaker", "verse": "speaker", "glossary": "headword", "list": "mark"}
_TAGS: dict[Style, tuple[str, str]] = {
    "italic": ("<i>", "</i>"),
    "bold": ("<b>", "</b>"),
    "small-caps": ('<span class="small-caps">', "</span>"),
    "spaced": ('<span class="spaced">', "</span>"),
    "other-type": ('<span class="other-type">', "</span>"),
    "raised": ("<sup>", "</sup>"),
    "lowered": ("<sub>", "</sub>"),
}
_LOWEST_HEADING = 6
_SHORT_NOTE = 4  # letters, as a line's number has
_SOFT_HYPHEN = "\xad"


def _is_latin(word: Word) -> bool:
    """Whether it is read as having letters that run from the left, and none that run from the right."""
    kinds = {unicodedata.bidirectional(letter) for cast in word.casts if cast.sort.read for letter in cast.sort.text}
    return "L" in kinds and not kinds & {"R", "AL"}


def _styled(text: str, styles: tuple[Style, ...]) -> str:
    for style in reversed(styles if text else ()):
        text = text.join(_TAGS[style])
    return text


@dataclass
class Section:
    """A chapter, or a part of a long one."""

    rows: list[str] = field(default_factory=list)
    pages: list[int] = field(default_factory=list)
    """The printed pages that begin in it. Page `i` has the id `page-{i + 1}`."""
    headings: list[tuple[str, str, int]] = field(default_factory=list)
    """The id of each, what a table of contents calls it, and its depth there, from 0."""


class Markup:
    def __init__(self, book: Book, image: Callable[[Illustration, str], str], epub: bool) -> None:
        """`image` gives a picture's element, with the attributes that it is handed."""
        book = with_open_spaces(book)
        self.book, self.flow, self._image, self._epub = book, gather(book), image, epub
        self.type = WebType(book, self.flow)
        self.labels = printed_numbers(book)
        self._labelled = {text: page for page, text in reversed(list(enumerate(self.labels)))}
        self._section = Section()
        self._footnotes: list[str] = []
        self._notes = 0

    def sections(self) -> Iterator[Section]:
        parts, length, has_text = self.flow.parts, 0, False
        items: list[Passage] = []
        for place, part in enumerate(parts):
            if isinstance(part, Passage) and part.role in LISTS:
                items.append(part)
                if isinstance(after := parts[min(place + 1, len(parts) - 1)], Passage) and (
                    after is not part and after.role == part.role
                ):
                    continue
            opens = self.flow.opens_chapter(place)
            if has_text and (opens or length > _SECTION_LENGTH):
                yield self._section
                self._section, length, has_text = Section(), 0, False
            if isinstance(part, PageStart):
                row = f'<div class="turn">{self._page_start(part.page)}</div>'
                if self.book.pages[part.page].missing:
                    row += '<p class="gap" lang="en" dir="ltr">[A page is missing here.]</p>'
                elif self.book.pages[part.page].follows_gap:
                    row += '<p class="gap" lang="en" dir="ltr">[Pages are missing here.]</p>'
            elif items:
                row, items, has_text = self._list(items), [], True
            elif isinstance(part, Illustration):
                has_text = has_text or part.figure.role == "as-printed"
                row = self._figure(part)
            elif isinstance(part, SceneBreak):
                row = f'<hr class="{part.shown_by}"/>'
            else:
                row = self._passage(part, self.flow.heading_at(place))
                has_text = has_text or part.role != "heading"
            self._section.rows += [row, *self._footnotes]
            self._footnotes = []
            length += len(row)
        yield self._section

    def caption(self, picture: Illustration) -> str | None:
        """A picture's caption as plain text, if it has one that is read."""
        return label(self.book, (word.glyphs() for part in picture.caption for word in part.words()), _LONGEST_ALT)

    def description(self, picture: Illustration) -> str:
        """What stands for a picture where it cannot be seen: its caption, if that is read. An ornament has nothing."""
        if caption := self.caption(picture):
            return caption
        if picture.figure.text:
            return picture.figure.text
        kind = {"ornament": "", "initial": "Decorated initial"}.get(picture.figure.role)
        return f"Illustration on page {self.labels[picture.page]}" if kind is None else kind

    def _kind(self, name: str) -> str:
        return f'role="doc-{name}"' + f' epub:type="{name}"' * self._epub

    def _page_start(self, page: int) -> str:
        self._section.pages.append(page)
        return f'<span id="page-{page + 1}" {self._kind("pagebreak")} aria-label="{escape(self.labels[page])}"></span>'

    def _figure(self, picture: Illustration) -> str:
        sideways = round(picture.angle / 90) % 2
        size = f'style="width:{number(picture.height if sideways else picture.width)}em"'
        caption = "".join(f"<p>{self._row(passage.rows[0], passage)}</p>" for passage in picture.caption)
        return f"<figure>{self._image(picture, size)}{caption and f'<figcaption>{caption}</figcaption>'}</figure>"

    def _passage(self, passage: Passage, heading: list[Word]) -> str:
        if passage.role == "table":
            return self._table(passage)
        if passage.role == "contents":
            return self._entry(passage)
        initial, lines = self._initial(passage), self._lines(passage)
        if passage.role == "verse" and not passage.centred:
            indents = [
                f' style="text-indent:{number(min(inset, _DEEPEST_INSET) - 2)}em"' * (inset > 0)
                for inset in passage.insets
            ]
            indents[: passage.initial_lines * bool(initial)] = [' style="text-indent:0"'] * min(
                passage.initial_lines * bool(initial), len(lines)
            )
            lines[0] = initial + lines[0]
            return f'<div class="verse">{"".join(f"<p{style}>{line}</p>" for style, line in zip(indents, lines))}</div>'
        style = self._style(passage)
        if passage.role == "heading":
            if not heading:
                return f'<p class="subheading"{style}>{" <br/>".join(lines)}</p>'
            name = f"heading-{passage.page + 1}-{len(self._section.headings) + 1}"
            text = entry_text(self.book, (word.glyphs() for word in heading))
            self._section.headings.append((name, text or f"Page {self.labels[passage.page]}", passage.level - 1))
            tag = f"h{min(passage.level + 1, _LOWEST_HEADING)}"
            kind = ' class="flush"' * passage.at_start
            return f'<{tag} id="{name}"{kind}{style}>{" <br/>".join(lines)}</{tag}>'
        flags = {"centred": passage.centred, "opening": initial, "end": passage.at_end, "continued": passage.continues}
        kinds = [_CLASSES.get(passage.role, "small"), *(name for name, shown in flags.items() if shown)]
        kind = " ".join(dict.fromkeys(filter(None, [*kinds, "facing" * passage.strand])))
        paragraph = f"""<p{f' class="{kind}"' * bool(kind)}{style}>{initial}{" <br/>".join(lines)}</p>"""
        return f"<blockquote>{paragraph}</blockquote>" if passage.role == "quotation" else paragraph

    def _lines(self, passage: Passage) -> list[str]:
        """Its rows, with a speaker, a headword or an item's mark set apart in the first."""
        first, count = passage.rows[0], passage.label_words * (passage.role in _LABELS)
        name = count and f'<span class="{_LABELS[passage.role]}">{self._row(first[:count], passage)}</span>'
        opening = " ".join(filter(None, [name or "", self._row(first[count:], passage)]))
        return [opening, *(self._row(row, passage) for row in passage.rows[1:])]

    def _list(self, items: list[Passage]) -> str:
        """Nested lists. The items have their printed marks, so the lists add none."""
        pieces, depth, orphan = [], 0, True
        for item in items:
            orphan = orphan and item.level > 1  # its own entry is on the page before
            level = 1 if orphan else min(item.level, depth + 1)
            opening = f'<ul class="{item.role}" role="list">'
            pieces.append(opening if level > depth else "</li></ul>" * (depth - level) + "</li>")
            inner = ' class="inner"' * orphan
            pieces.append(f"<li{inner}>{self._lines(item)[0]}")
            depth = level
        return "".join(pieces) + "</li></ul>" * depth

    def _table(self, table: Passage) -> str:
        rows, numbers = table.cells()
        kinds = [' class="number"' * flag for flag in numbers]
        shown = (
            "".join(
                f"<td{kind}>{' '.join(self._row(line, table) for line in cell)}</td>" for kind, cell in zip(kinds, row)
            )
            for row in rows
        )
        return f'<div class="table"><table>{"".join(f"<tr>{row}</tr>" for row in shown)}</table></div>'

    def _entry(self, entry: Passage) -> str:
        """A line of the printed contents. Its number leads to that page, if the book has it."""
        title, *numbers = (self._row(row, entry) for row in entry.rows)
        if not numbers:
            return f'<p class="entry">{title}</p>'
        page = self._labelled.get(label(self.book, (word.glyphs() for word in entry.rows[1])) or "")
        shown = numbers[0] if page is None else f'<a href="#page-{page + 1}">{numbers[0]}</a>'
        return f'<p class="entry">{title} <span class="folio">{shown}</span></p>'

    def _style(self, passage: Passage) -> str:
        """Type that is larger than the body's needs taller lines and wider spaces."""
        rules, em = [], self.book.metrics.units_per_em
        rise, fall = self.flow.reach(self.book, list(passage.words()))
        if rise + fall > self.flow.leading:
            rules.append(f"line-height:{number(1.3 * (rise + fall))};padding-top:{number(max(rise - 1, 0) / 2)}em")
        if passage.centred:
            longest = max(sum(cast.sort.advance for cast in word.casts) for word in passage.words()) / em
            rules += [f"font-size:{number(_LONGEST_LINE / longest)}em"] * (longest > _LONGEST_LINE)
            rules += [f"word-spacing:{number(passage.word_space)}em"] * (passage.word_space > 0)
        return f' style="{";".join(rules)}"' if rules else ""

    def _initial(self, passage: Passage) -> str:
        initial = passage.initial
        if initial is None:
            return ""
        if isinstance(initial, Illustration):
            size = f'class="initial" style="height:{number(min(initial.height, _INITIAL_HEIGHT))}em"'
            if not initial.figure.text:
                return self._image(initial, size)
            # The letter is in the text too, so that its word can be found, copied and spoken.
            letter = f'<span class="unseen">{escape(initial.figure.text)}</span>{" " * passage.initial_is_word}'
            return self._image(initial, size + ' aria-hidden="true"') + letter
        rise, fall = self.flow.reach(self.book, [initial])
        word, space = self._word(initial, passage), " " * passage.initial_is_word
        if (lines := min(passage.initial_lines, _INITIAL_LINES)) > 1:
            scale, leading = ((lines - 1) * self.flow.leading + CAPITAL_HEIGHT) / max(rise, 0.1), self.flow.leading
            style = f"font-size:{number(scale)}em;line-height:{number(leading / scale)}"
            style += f";padding-top:{number((lines - 1) * leading / scale)}em"
            return f'<span class="dropped{" word" * passage.initial_is_word}" style="{style}">{word}</span>{space}'
        scale = min(1.0, _INITIAL_HEIGHT / max(rise + fall, 0.1))
        style = f"font-size:{number(scale)}em;padding-top:{number(max(rise - CAPITAL_HEIGHT, 0))}em"
        return f'<span class="raised" style="{style}">{word}</span>{space}'

    def _row(self, words: list[Word], passage: Passage) -> str:
        shown = []
        for word in self._as_typed(words):
            before, text = "".join(map(self._page_start, word.pages)), self._word(word, passage)
            footnotes = [note for note in word.notes if note.role == "footnote"]
            for note in word.notes:
                if note.role == "marginal":
                    kind = "marginal short" if sum(len(w.casts) for w in note.rows[0]) <= _SHORT_NOTE else "marginal"
                    before += f'<span class="{kind}" role="note">{self._row(note.rows[0], note)} </span>'
            if footnotes:
                self._notes += 1
                text = f'<a href="#note-{self._notes}" {self._kind("noteref")}>{text or "*"}</a>'
                notes = "".join(f"<p>{self._row(note.rows[0], note)}</p>" for note in footnotes)
                self._footnotes.append(f'<aside id="note-{self._notes}" {self._kind("footnote")}>{notes}</aside>')
            if before or text:
                shown += [word.space, before + text]
        return re.sub(r"</([ib])>([ \xa0])<\1>", r"\2", "".join(shown[1:]))

    def _as_typed(self, words: list[Word]) -> list[Word]:
        """In a right-to-left book, a run of Latin words turned round. The browser sets it from the left again."""
        if self.book.direction == "ltr" or not all(c.sort.read for w in words if _is_latin(w) for c in w.casts):
            return words
        casts = {id(cast.lead): cast for word in words for cast in word.casts}
        typed = logical_words(self.book, [word.glyphs() for word in words])
        return [replace(word, casts=[casts[id(glyph)] for glyph in glyphs]) for word, glyphs in zip(words, typed)]

    def _word(self, word: Word, passage: Passage) -> str:
        pieces, drawn = [], False
        for place, cast in enumerate(word.casts):
            piece = ""
            if cast.sort.text:
                sort = self.type.shown(cast, passage.centred)
                piece, kind = escape(sort.text).replace(" ", "\xa0"), self.type.classes[sort]
                if self._epub and not sort.read and self.type.read_share > _MOSTLY_READ:
                    piece, kind, drawn = self._drawing(sort), "", True
                if kind or cast.lead.colour:
                    colour = f' style="color:{escape(cast.lead.colour)}"' if cast.lead.colour else ""
                    piece = f"""<span{f' class="{kind}"' * bool(kind)}{colour}>{piece}</span>"""
            pieces.append(_SOFT_HYPHEN * (place > 0 and place in word.breaks) + piece)
        styles = [cast.lead.styles for cast in word.casts]
        if len(set(styles)) == 1:
            text = _styled(self._in_order(word, pieces), styles[0])
        elif self.book.direction == "rtl":  # the pieces may yet change places
            text = self._in_order(word, list(map(_styled, pieces, styles)))
        else:
            runs = groupby(zip(styles, pieces), lambda pair: pair[0])
            text = self._in_order(word, [_styled("".join(piece for _, piece in run), own) for own, run in runs])
        return f'<span class="whole">{text}</span>' if drawn else text

    def _in_order(self, word: Word, pieces: list[str]) -> str:
        """The pieces as one would type them, pinned to their printed order where a browser might choose another."""
        kinds = {unicodedata.bidirectional(character) for cast in word.casts for character in cast.sort.text}
        if self.book.direction == "ltr":
            return f'<bdo dir="ltr">{"".join(pieces)}</bdo>' if kinds & {"R", "AL", "AN"} else "".join(pieces)
        if not kinds & {"L", "EN", "AN"}:
            return "".join(pieces)
        places = {id(cast.lead): place for place, cast in enumerate(word.casts)}
        order = [places[id(glyph)] for glyph in logical_order(self.book, word.glyphs())]
        if _is_latin(word) and all(cast.sort.read for cast in word.casts):
            return "".join(pieces[place] for place in order)
        runs = []
        for _, run in groupby(enumerate(order), key=sum):  # in a run that was turned round, the sum stays the same
            texts = [pieces[place] for _, place in run]
            runs.append(f'<bdo dir="ltr">{"".join(texts)}</bdo>' if len(texts) > 1 else texts[0])
        return f'<bdo dir="rtl">{"".join(runs)}</bdo>'

    def _drawing(self, sort: Sort) -> str:
        """An unread glyph amid read text, as a picture: an e-reader that ignores fonts would show an empty box."""
        shape, pen, em = sort.shape(self.book), SVGPathPen(None, number), self.book.metrics.units_per_em
        shape.draw(pen)
        _, bottom, _, top = shape.bounds
        height = max(top - bottom, 1)
        style = f"width:{number(sort.advance / em, 3)}em;height:{number(height / em, 3)}em"
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" class="unread" viewBox="0 {-top} {sort.advance} {height}"'
            f' style="{style};vertical-align:{number(bottom / em, 3)}em">'
            f'<path transform="scale(1 -1)" d="{pen.getCommands()}"/></svg>'
        )
