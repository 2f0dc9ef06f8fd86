"""Books set straight from a font's outlines, with the faults of real alphabets on request."""

from pathlib import Path

import cv2
import matplotlib
import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from docenc.document.model import Block, Book, Glyph, Line, Page, Prototype
from docenc.geometry.outline import Outline

SIZE, ORIGIN, UNIT, WORDS_A_LINE, LINES_A_PAGE = 128, (64, 170), 4, 10, 30


def outline(ink):
    path, here = "", np.array([ORIGIN[0], -ORIGIN[1]])
    for contour in cv2.findContours(ink.astype(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]:
        points = contour[:, 0] * [1, -1]
        path += (
            "".join(f"{'l' if n else 'm'}{x} {y}" for n, (x, y) in enumerate(np.diff([here, *points], axis=0))) + "z"
        )
        here = points[0]
    return Outline(path.replace(" -", "-"))


def set_book(text, drawn_as=None, touching=(), broken="", every=4, font="DejaVuSerif", direction="ltr"):
    """Lines are ten words long, unless the text has line ends.

    `drawn_as` maps characters to those that are printed for them. Every so many times, a pair in `touching` is one
    glyph and a letter in `broken` is two.
    """
    face = ImageFont.truetype(Path(matplotlib.get_data_path()) / "fonts" / "ttf" / f"{font}.ttf", SIZE)
    face = face.font_variant(layout_engine=ImageFont.Layout.BASIC)
    book, numbers, seen = Book(direction=direction), {}, {}

    def prototype(shown, part):
        if (shown, part) not in numbers:
            picture = Image.new("L", (5 * SIZE, 2 * SIZE))
            for index, char in enumerate(shown):
                x = ORIGIN[0] + face.getlength(shown[:index]) - 6 * index
                ImageDraw.Draw(picture).text((x, ORIGIN[1]), char, 255, face, anchor="ls")
            ink = np.array(picture) > 127
            middle = ORIGIN[0] + round(face.getlength(shown) / 2)
            ink[:, {"whole": slice(0), "left": slice(middle - 2, None), "right": slice(middle + 2)}[part]] = False
            numbers[shown, part] = len(book.prototypes)
            book.prototypes.append(Prototype(outline(ink), round(face.getlength(shown)), len(book.prototypes)))
        return numbers[shown, part]

    def now(fault):
        seen[fault] = seen.get(fault, 0) + 1
        return seen[fault] % every == 0

    words = text.split()
    rows = [row.split() for row in text.splitlines()] if "\n" in text else []
    rows = rows or [words[at : at + WORDS_A_LINE] for at in range(0, len(words), WORDS_A_LINE)]
    for number, row in enumerate(rows):
        if number % LINES_A_PAGE == 0:
            book.pages.append(Page(3000, 1600, items=[Block()]))
        line, x, y = Line(), 400.0, 50 * (1 + number % LINES_A_PAGE)
        for word in row:
            line.words.append([])
            while word:
                taken = word[:2] if word[:2] in touching and now(word[:2]) else word[0]
                word, shown = word[len(taken) :], "".join((drawn_as or {}).get(char, char) for char in taken)
                left = x if direction == "ltr" else 11_000 - x - face.getlength(shown)
                for part in ("left", "right") if taken in set(broken) and now(taken) else ("whole",):
                    line.words[-1].append(Glyph(prototype(shown, part), round(left / UNIT), y))
                x += face.getlength(shown)
            x += SIZE * 0.4
        book.pages[-1].blocks[0].lines.append(line)
    return book


@pytest.fixture(scope="session")
def printed():
    return set_book


@pytest.fixture(scope="session")
def prose(sample_folder):
    """The sample's text, on one line."""
    return " ".join((sample_folder.parent / "mill.txt").read_text(encoding="utf-8").replace("#", "").split())
