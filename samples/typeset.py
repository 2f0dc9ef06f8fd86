"""Typeset prose and wear it down, to get scans whose every glyph is known.

    python samples/typeset.py samples                  the sample itself
    python samples/typeset.py long --pages 1000        the text repeated, each page worn differently

The folder gets `pages/`, `text/`, `glyphs.tsv` and `book.json`. In Python, `typeset(Style(...))` gives the same in
memory. In a text, blank lines part the paragraphs, `# ` begins a heading and `[figure] ` a figure's caption.
"""

import argparse
import itertools
import json
import math
import re
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

PROSE = (Path(__file__).parent / "mill.txt").read_text(encoding="utf-8")
FONTS = Path(find_spec("matplotlib").origin).parent / "mpl-data" / "fonts" / "ttf"
LIGATURES = {"fi": "\ufb01", "fl": "\ufb02"}
FINE = 4  # sorts are drawn this much finer than the scan, so that they can stand between its pixels
LEADING = 1.3  # in ems
TRACKING = 0.025  # ems between letters, so that only a heavily inked page has many that touch
FIGURE_LINES = 10
SYLLABLE_END = re.compile(r"[aeiou][b-df-hj-np-tvxz](?=[bcdfgjl-nprstv][aeiou])|(?<=\w{4})(?=ing|tion|ly|er\b)")


@dataclass(frozen=True)
class Style:
    """What to set, and how."""

    text: str = field(default=PROSE, repr=False)
    pages: int | None = None
    """Stop at this many pages, or repeat the text to fill them."""
    seed: int = 0
    wear: float = 1.0
    """0 is a perfect print; at 2 many letters touch or break."""
    skew: float | None = None
    """Degrees clockwise. By default each page gets a little of its own."""
    points: float = 11.0
    dpi: int = 300
    inches: tuple[float, float] = (5.0, 7.5)
    font: str = "STIXGeneral.ttf"
    """One of matplotlib's, or a path."""
    head: str = "THE MILL ON THE MARSH"
    """The running head. If it is empty there are no page numbers either."""
    grey: bool = False

    @property
    def em(self) -> float:
        return self.points * self.dpi / 72

    @property
    def size(self) -> tuple[int, int]:
        return round(self.inches[0] * self.dpi), round(self.inches[1] * self.dpi)


SAMPLE = Style(points=10.0, font=str(Path(__file__).resolve().parent / "font" / "Vollkorn.ttf"))
"""The sample's type is none of the decoder's specimens, so that reading it proves something."""


@dataclass(frozen=True)
class Label:
    """A glyph's box on the scan, and what it says."""

    x: int
    y: int
    w: int
    h: int
    text: str


@dataclass
class SetLine:
    """A line of type, before the page is skewed."""

    text: str
    role: str
    x: float
    baseline: float
    space: float
    starts_paragraph: bool = False
    hyphenated: bool = False


@dataclass
class Forme:
    """A page ready to print. The figure's box is x, y, width and height before the page is skewed."""

    number: int
    lines: list[SetLine] = field(default_factory=list)
    figure: tuple[int, int, int, int] | None = None


@dataclass
class SamplePage:
    """A scan and the truth about it."""

    image: Image.Image
    labels: list[Label]
    lines: list[SetLine]
    figure: tuple[int, int, int, int] | None
    skew: float

    @property
    def text(self) -> str:
        return "".join(line.text + "\n" for line in self.lines)

    @property
    def ink(self) -> np.ndarray:
        return np.asarray(self.image.convert("L")) < 128


class TypeCase:
    """One font at one size."""

    def __init__(self, font: str, em: float) -> None:
        self.em = em
        self.font = ImageFont.truetype(FONTS / font, em * FINE, layout_engine=ImageFont.Layout.BASIC)
        self.advance = cache(self._advance)
        self.sort = cache(self._sort)

    @staticmethod
    def split(word: str) -> list[str]:
        return re.findall("|".join([*LIGATURES, "."]), word)

    def width(self, word: str) -> float:
        return sum(map(self.advance, self.split(word)))

    def _advance(self, letter: str) -> float:
        return self.font.getlength(LIGATURES.get(letter, letter)) / FINE + TRACKING * self.em

    def _sort(self, letter: str, phase_x: int, phase_y: int) -> tuple[np.ndarray, int, int]:
        """A letter's coverage, and its offset from the origin, which lies `phase / FINE` into a pixel."""
        side, origin = math.ceil(3 * self.em), math.ceil(1.3 * self.em)
        fine = Image.new("L", (side * FINE, side * FINE))
        at = (origin * FINE + phase_x, origin * FINE + phase_y)
        ImageDraw.Draw(fine).text(at, LIGATURES.get(letter, letter), 255, self.font, anchor="ls")
        coverage = fine.reduce(FINE)
        left, top, *_ = box = coverage.getbbox()
        return np.asarray(coverage.crop(box), np.float32) / 255, left - origin, top - origin


type_case = cache(TypeCase)


def break_lines(paragraph: str, case: TypeCase, measure: float, indent: float) -> Iterator[SetLine]:
    """Justify a paragraph, dividing a word where the line would otherwise be loose."""
    words, space, first = paragraph.split()[::-1], 0.28 * case.em, True
    while words:
        left = indent if first else 0.0
        line, hyphenated = [words.pop()], False
        room = measure - left - case.width(line[0])
        while words and space + case.width(words[-1]) <= room:
            room -= space + case.width(words[-1])
            line.append(words.pop())
        if words and room > case.em:
            cuts = [found.end() for found in SYLLABLE_END.finditer(words[-1]) if found.end() < len(words[-1]) - 2]
            if cut := max((c for c in cuts if space + case.width(words[-1][:c] + "-") <= room), default=0):
                line.append(words[-1][:cut] + "-")
                words[-1], hyphenated = words[-1][cut:], True
                room -= space + case.width(line[-1])
        stretch = room / (len(line) - 1) if words and len(line) > 1 else 0.0
        yield SetLine(" ".join(line), "body", left, 0.0, space + stretch, first, hyphenated)
        first = False


def compose(style: Style) -> Iterator[Forme]:
    """Break the text into lines and pages."""
    case, (width, height), step = type_case(style.font, style.em), style.size, LEADING * style.em
    margin, top, bottom = 0.11 * width, 0.07 * height + 2 * step, 0.93 * height - 2 * step

    def centred(text: str, role: str, baseline: float) -> SetLine:
        space = 0.4 * style.em
        length = sum(map(case.width, text.split())) + space * text.count(" ")
        return SetLine(text, role, (width - length) / 2, baseline, space, starts_paragraph=True)

    def finished(forme: Forme) -> Forme:
        if style.head:
            if forme.number > 1:
                forme.lines.insert(0, centred(style.head, "running-head", top - 2 * step))
            forme.lines.append(centred(str(forme.number), "page-number", bottom + 2 * step))
        return forme

    paragraphs = re.split(r"\n\s*\n", style.text.strip())
    forme, y = Forme(1), top
    for paragraph in itertools.cycle(paragraphs) if style.pages else paragraphs:
        if paragraph.startswith("# "):
            lines, above, needs = [centred(paragraph[2:].upper(), "heading", 0)], 1.5, 4.0
        elif paragraph.startswith("[figure] "):
            lines, above, needs = [centred(paragraph[9:], "caption", 0)], FIGURE_LINES + 1, FIGURE_LINES + 1
        else:
            lines, above, needs = list(break_lines(paragraph, case, width - 2 * margin, 1.2 * style.em)), 0, 0
        for line in lines:
            if forme.lines and (y + needs * step > bottom or (forme.figure and line.role == "caption")):
                yield finished(forme)
                if forme.number == style.pages:
                    return
                forme, y = Forme(forme.number + 1), top
            if line.role == "caption":
                forme.figure = (round(0.2 * width), round(y), round(0.6 * width), round((FIGURE_LINES - 0.5) * step))
            line.x += margin if line.role == "body" else 0
            line.baseline = y + above * step
            forme.lines.append(line)
            y = line.baseline + (step if line.role == "body" else 2 * step)
    yield finished(forme)


def woodcut(width: int, height: int) -> np.ndarray:
    """The coverage of a picture of a mill, its wheel and the creek."""
    picture = Image.new("L", (1800, 1120))
    pen = ImageDraw.Draw(picture)
    for y in range(30, 760, 26):
        pen.line([(x, y + 5 * math.sin(x / 130 + y)) for x in range(0, 1801, 20)], 255, 7 - y // 200)
    pen.ellipse((170, 110, 370, 310), 0, 255, 8)
    pen.rectangle((760, 380, 1500, 900), 0, 255, 12)
    for y in range(410, 900, 34):
        pen.line((760, y, 1500, y), 255, 5)
    pen.polygon([(700, 390), (860, 120), (1400, 120), (1560, 390)], 255)
    for x in range(0, 521, 26):
        pen.line((870 + x, 140, 735 + x * 1.52, 372), 0, 7)
    for x, y in itertools.product((1130, 1330), (460, 660)):
        pen.rectangle((x, y, x + 100, y + 130), 255)
        pen.line([(x + 50, y + 12), (x + 50, y + 118), (x + 50, y + 65), (x + 10, y + 65), (x + 90, y + 65)], 0, 8)
    pen.ellipse((450, 440, 1010, 1000), 0, 255, 22)
    pen.ellipse((520, 510, 940, 930), 0, 255, 14)
    for spoke in range(24):
        cos, sin, start = math.cos(spoke * math.pi / 12), math.sin(spoke * math.pi / 12), 205 if spoke % 3 else 0
        pen.line((730 + start * cos, 720 + start * sin, 730 + 305 * cos, 720 + 305 * sin), 255, 16)
    pen.rectangle((0, 880, 1800, 1120), 0)
    for y in range(880, 1120, 28):
        pen.line([(x, y + 9 * math.sin(x / 35 + y)) for x in range(0, 1801, 8)], 255, 11)
    pen.rectangle((0, 0, 1799, 1119), None, 255, 14)
    return np.asarray(picture.resize((width, height), Image.Resampling.BOX), np.float32) / 255


def impress(style: Style, forme: Forme, random: np.random.Generator) -> tuple[np.ndarray, list[Label]]:
    """The ink's coverage on a level page. Each sort stands and is inked a little differently."""
    case, coverage, labels = type_case(style.font, style.em), np.zeros(style.size[::-1], np.float32), []
    for line in forme.lines:
        x, letters = line.x, case.split(line.text)
        for letter, (dx, dy, pressure) in zip(letters, style.wear * random.normal(size=(len(letters), 3))):
            if letter == " ":
                x += line.space
                continue
            left, phase_x = divmod(round((x + 0.005 * style.em * dx) * FINE), FINE)
            top, phase_y = divmod(round((line.baseline + 0.005 * style.em * dy) * FINE), FINE)
            sort, right, down = case.sort(letter, phase_x, phase_y)
            label = Label(left + right, top + down, *sort.shape[::-1], letter)
            coverage[label.y : label.y + label.h, label.x : label.x + label.w] += sort * float(1 + 0.04 * pressure)
            labels.append(label)
            x += case.advance(letter)
    if forme.figure:
        x, y, w, h = forme.figure
        coverage[y : y + h, x : x + w] = woodcut(w, h)
    return coverage, labels


def wear_down(coverage: np.ndarray, style: Style, random: np.random.Generator) -> np.ndarray:
    """Darkness, with a half at the ink's edge: spread ink, uneven pressure, the paper's grain and a few specks."""
    if not style.wear:
        return coverage
    height, width = coverage.shape

    def noise(grain: float) -> np.ndarray:
        coarse = random.standard_normal((int(height / grain) + 2, int(width / grain) + 2), np.float32)
        return cv2.resize(coarse, (width, height), interpolation=cv2.INTER_CUBIC)

    for _ in range(random.poisson(5 * style.wear)):
        at = int(random.integers(width)), int(random.integers(height))
        cv2.circle(coverage, at, 1, random.uniform(0.6, 1.2), cv2.FILLED)
    darkness = cv2.GaussianBlur(coverage, (0, 0), style.em * (0.012 + 0.005 * style.wear * random.uniform(0.6, 1.4)))
    darkness *= 1.2 + 0.12 * style.wear * random.uniform(-0.3, 1) + 0.04 * style.wear * noise(8 * style.em)
    return darkness + style.wear * noise(style.em / 22) * (0.025 + 0.07 * np.minimum(darkness, 0.6))


def print_page(style: Style, forme: Forme) -> SamplePage:
    """Print, wear and scan one page. It depends on the seed and its number, and on no other page."""
    random = np.random.default_rng([style.seed, forme.number])
    coverage, labels = impress(style, forme, random)
    skew = style.wear * random.uniform(-0.4, 0.4) if style.skew is None else style.skew
    if skew:
        turn = cv2.getRotationMatrix2D((style.size[0] / 2, style.size[1] / 2), -skew, 1)
        coverage = cv2.warpAffine(coverage, turn, style.size)
        boxes = np.array([(g.x, g.y, g.w, g.h) for g in labels], float)
        centres = (boxes[:, :2] + boxes[:, 2:] / 2) @ turn[:, :2].T + turn[:, 2]
        sizes = boxes[:, 2:] @ np.abs(turn[:, :2])
        boxes = np.rint(np.hstack([centres - sizes / 2, sizes])).astype(int)
        labels = [Label(*box, glyph.text) for box, glyph in zip(boxes.tolist(), labels)]
    darkness = wear_down(coverage, style, random)
    pixels = (225 - 195 * darkness.clip(-0.15, 1)).astype(np.uint8) if style.grey else darkness < 0.5
    return SamplePage(Image.fromarray(pixels), labels, forme.lines, forme.figure, skew)


def typeset(style: Style) -> list[SamplePage]:
    return [print_page(style, forme) for forme in compose(style)]


def _write_page(folder: Path, style: Style, forme: Forme) -> str:
    page, name = print_page(style, forme), f"{forme.number:04}"
    compression = "tiff_lzw" if style.grey else "group4"
    page.image.save(folder / "pages" / f"{name}.tif", compression=compression, dpi=(style.dpi, style.dpi))
    (folder / "text" / f"{name}.txt").write_text(page.text, encoding="utf-8")
    return "".join(f"{forme.number}\t{g.x}\t{g.y}\t{g.w}\t{g.h}\t{g.text}\n" for g in page.labels)


def write_book(folder: Path, style: Style, jobs: int = 1) -> Path:
    """Write the scans, their text and their labels under `folder`. Returns the folder of scans."""
    for part in ("pages", "text"):
        (folder / part).mkdir(parents=True, exist_ok=True)
    write = partial(_write_page, folder, style)
    with open(folder / "glyphs.tsv", "w", encoding="utf-8") as table:
        table.write("page\tx\ty\tw\th\tlabel\n")
        if jobs == 1:
            table.writelines(map(write, compose(style)))
        else:
            with ProcessPoolExecutor(jobs) as pool:
                table.writelines(pool.map(write, compose(style), chunksize=10))
    (folder / "book.json").write_text(json.dumps({"lang": "en", "source": "samples/typeset.py"}) + "\n")
    return folder / "pages"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--text", type=Path, help="a UTF-8 file to set in place of the sample's prose")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--grey", action="store_true")
    kinds = {"pages": int, "seed": int, "wear": float, "skew": float, "points": float, "dpi": int, "font": str}
    for name, kind in kinds.items():
        parser.add_argument(f"--{name}", type=kind, default=getattr(SAMPLE, name))
    options = vars(parser.parse_args())
    folder, text, jobs = (options.pop(name) for name in ("folder", "text", "jobs"))
    write_book(folder, Style(text.read_text(encoding="utf-8") if text else PROSE, **options), jobs)


if __name__ == "__main__":
    main()
