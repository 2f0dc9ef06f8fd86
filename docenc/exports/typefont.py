"""A font to type with: each character that was read, on its true code point, in its best shape."""

import unicodedata
from collections import Counter, defaultdict
from pathlib import Path

from fontTools.unicodedata import mirrored

from docenc.document.codes import FONT_SIZE
from docenc.document.model import Book
from docenc.exports.sorts import Sort, baselines, cast
from docenc.font.charstrings import Shape
from docenc.font.opentype import Face, Flavour, Substitution, compile_face, family_name, missing_shape
from docenc.runtime.files import write_file

_FLAVOURS: dict[str, Flavour] = {".woff2": "woff2", ".ttf": "ttf"}
_LIGATURES = {"ﬀ": "ff", "ﬁ": "fi", "ﬂ": "fl", "ﬃ": "ffi", "ﬄ": "ffl", "ﬅ": "ſt", "ﬆ": "st"}
_LIKELY = 0.8  # the confidence below which a missing letter is better than what may be a wrong one
_OTHER_TYPE = 0.01  # what an occurrence in a heading or note counts for: the font should be the body's type


def write(book: Book, path: Path) -> None:
    write_file(path, compile_face(typing_face(book), _FLAVOURS.get(path.suffix.lower(), "otf")))


def code_point(book: Book, text: str) -> str:
    """Where a font must hold a shape with this reading: right-to-left text is drawn with its brackets exchanged."""
    other = mirrored(ord(text)) if book.direction == "rtl" and len(text) == 1 else None
    return chr(other) if other else text


def blank_for(book: Book, character: str) -> Shape:
    """For a character that is printed only inside a ligature, and must be in the font for that to form."""
    return Shape((), 0) if unicodedata.category(character) in ("Mn", "Cf") else missing_shape(book.metrics)


def typing_face(book: Book) -> Face:
    best, printed, spelt_out = _survey(book)
    face = Face(family_name(book, "Text"), book.metrics)
    face.add_space()
    for text, sort in best.items():
        if len(text) == 1 and not text.isspace():
            face.add(sort.shape(book), code_point(book, text))
    for single, double in ("‘“", "’”"):  # a double quotation mark is printed, and often read, as two single ones
        if single in best and double not in best:
            parts, advance = best[single].shape(book)
            face.add(Shape((*parts, *((outline, x + advance, y) for outline, x, y in parts)), 2 * advance), double)
    own_points = {letters: ligature for ligature, letters in _LIGATURES.items()}
    for text, sort in best.items():
        if len(text) > 1:
            for character in sorted(set(text).difference(face.characters)):
                face.add(blank_for(book, character), character)
            accented = all(unicodedata.category(character) == "Mn" for character in text[1:])
            # Letters that merely touched now and then are no ligature, and are joined only on request.
            feature = "ccmp" if accented else "liga" if printed[text] > spelt_out[text] else "dlig"
            target = face.add(sort.shape(book), *own_points.get(text, ""))
            face.substitutions.append(Substitution(feature, tuple(face.characters[c] for c in text), (target,)))
    return face


def _survey(book: Book) -> tuple[dict[str, Sort], Counter[str], Counter[str]]:
    """For each text: its best sort, how often it is one sort, and how often two or three in a row.

    The best is the commonest shape of the letter that is most often and most surely read so. Each unread letter has its
    commonest shape too, unless it is a scrap.
    """
    votes: dict[str | int, dict[Sort, float]] = defaultdict(lambda: defaultdict(float))
    printed: Counter[str] = Counter()
    spelt_out: Counter[str] = Counter()
    for block in (block for page in book.pages for block in page.blocks if block.role != "noise"):
        weight = 1.0 if block.role in ("body", "verse") else _OTHER_TYPE
        for line in block.lines:
            for word, baseline in zip(line.words, baselines(line)):
                casts = cast(book, word, baseline)[:: -1 if book.direction == "rtl" else 1]
                texts = [_LIGATURES.get(sort.text, sort.text) for sort, _, _ in casts]
                printed.update(texts)
                spelt_out.update("".join(texts[at : at + n]) for n in (2, 3) for at in range(len(texts) - n + 1))
                for text, (sort, _, lead) in zip(texts, casts):
                    prototype, reading = book.prototypes[lead.prototype], book.reading(lead)
                    whole = len(sort.parts) == 1
                    if whole:
                        sort = Sort(((lead.prototype, 0, 0),), prototype.advance, text, sort.read)
                    sureness = reading.confidence if reading else 1.0
                    if text and sureness >= _LIKELY and (sort.read or not prototype.scrap):
                        votes[text if sort.read else prototype.group][sort] += weight * sureness * (1 if whole else 0.5)
    ranked = sorted(votes.items(), key=lambda entry: (isinstance(entry[0], int), -sum(entry[1].values())))
    best: dict[str, Sort] = {}
    for key, sorts in ranked[:FONT_SIZE]:
        letters = {sort: book.prototypes[sort.parts[0][0]].group for sort in sorts}
        totals: dict[int, float] = defaultdict(float)
        for sort, letter in letters.items():
            totals[letter] += sorts[sort]
        sort = max(sorts, key=lambda sort: (totals[letters[sort]], sorts[sort]))
        best.setdefault(key if isinstance(key, str) else sort.text, sort)
    return best, printed, spelt_out
