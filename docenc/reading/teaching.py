"""Train a book's one reader, for `decode`, `label` and proofreading alike, and read the book with it.

The reader learns from all that the book knows: typed text, labels, and readings that are sure. Then it practises on
its own reading. If the book has a saved reader, it goes on from that.
"""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial

import numpy as np

from docenc.document.model import Book, Page, Reading
from docenc.document.sources import is_typed
from docenc.document.text import HYPHENS
from docenc.letters.strips import make_strip, page_strips
from docenc.reading.ligatures import settle_ligatures
from docenc.reading.polling import close_tight_gaps, poll
from docenc.reading.recogniser.choosing import ReadPage
from docenc.reading.recogniser.learner import Reader
from docenc.reading.recogniser.placed import SpeltLine
from docenc.reading.recogniser.practice import SAMPLE, practise, sample_pages, sure_lines, taught_share
from docenc.reading.recogniser.readings import take_letters
from docenc.reading.recogniser.recorded import recorded_letters, typed_lines
from docenc.reading.recogniser.saving import SavedReader, pack_reader, unpack_reader
from docenc.reading.recogniser.typed import HYPHEN, Charset, split_signs
from docenc.reading.recording import ReadLine
from docenc.runtime.progress import Progress
from docenc.structure.words import space_odds

LESSONS = (150, 350)
"""Steps of training: on the book's lines alone, and then with composed ones too."""
FURTHER_LESSON = 500
"""The same for a reader that is trained already."""
ALIGNING_LESSONS = (150, 200, 400)
"""The same where typed text is aligned anew before each."""
FEWEST_SIGNS = 150
"""A shorter text is learnt by heart on any glyphs at all."""
EMPHASIS = 3
"""Beside a book's own readings, typed lines count so many times more than they otherwise would."""
HINT = 0.5
"""The weight of the book's surest readings against the optical model."""
RARE_HINT = 0.85
"""The same for a sign of which the model has seen no example."""
_FEW = 10
"""With so many examples, the weight is half way between."""
_TYPED_HINT = 0.999

Aligner = Callable[[], list[SpeltLine]]
"""Gives typed text at the places that the reader now finds for it."""


def signs_read(book: Book) -> set[str]:
    """The signs of all the book's readings."""
    texts = {reading.text for glyph in book.glyphs() if (reading := book.reading(glyph))}
    return {sign for text in texts for sign in split_signs(text, book.direction)}


def make_charset(signs: Iterable[str], hyphen: str, saved: SavedReader | None) -> Charset:
    """The saved reader's signs, and then the new ones. Hyphens that are not among these are read as `hyphen`."""
    earlier = saved.signs[HYPHEN + 1 :] if saved else []
    charset = Charset([*earlier, *(sign for sign in signs if sign != hyphen)])
    charset.texts[HYPHEN] = "-" if hyphen in earlier else hyphen
    charset.numbers = dict.fromkeys(HYPHENS, HYPHEN) | charset.numbers
    return charset


def usual_hyphen(texts: Iterable[str]) -> str | None:
    """The commonest of the texts that are hyphens."""
    counts = Counter(text for text in texts if text in HYPHENS)
    return max(sorted(counts), key=counts.__getitem__, default=None)


def teach(
    reader: Reader, pages: Sequence[Page], progress: Progress, hinted: bool, aligner: Aligner | None = None
) -> dict[int, ReadPage]:
    """Train the reader, and let it practise on `pages`. Returns its last reading of some of those, by their `id`.

    With `hinted`, the book's readings are learnt from where they are sure, and weigh beside what the reader sees.
    """
    book, charset = reader.book, reader.charset
    lessons: Sequence[int] = ALIGNING_LESSONS if aligner else LESSONS
    lessons = lessons if not reader.optical.lessons else lessons[1:] if aligner else (FURTHER_LESSON,)
    progress("Learning the letters", 0, len(lessons))
    sure = take_hints(reader, _TYPED_HINT if aligner is None else HINT) if hinted else []
    labelled = [recorded_letters(book, charset, is_typed, make_strip(book, line)) for line in typed_lines(book)[0]]
    typed = labelled
    for number, steps in enumerate(lessons):
        typed = [*aligner(), *labelled] if aligner else labelled
        reader.learn(steps, sure, typed * (EMPHASIS if hinted else 1))
        progress("Learning the letters", number + 1, len(lessons))
    return practise(reader, pages, typed, taught_share(sure), progress)


def read_book(
    reader: Reader,
    done: dict[int, ReadPage],
    progress: Progress,
    corrected: Callable[[int, ReadPage], list[ReadLine] | None] | None = None,
    pages: Sequence[int] | None = None,
) -> list[ReadLine]:
    """The lines of some `pages`, or of all.

    `done` is what `teach` returned. `corrected` may give a page's lines from typed text.
    """
    book = reader.book

    def read_page(number: int) -> list[ReadLine]:
        if pages is not None and number not in pages:
            return []
        read = done.pop(id(book.pages[number]), None) or reader.read_page(book.pages[number])
        typed = corrected(number, read) if corrected else None
        return typed or [take_letters(line, reader.charset, book.direction) for line in read.lines]

    lines = [line for page in reader.each_page(read_page, progress) for line in page]
    poll(book, lines)
    close_tight_gaps(lines, printed_gaps(book))
    settle_ligatures(book, lines, reader.signs)
    return lines


def keep_reader(reader: Reader, own: bool) -> None:
    """Put the reader into its book. `own` says that it has learnt from nothing but that book's deciphering."""
    reader.book.reader = pack_reader(reader.charset, reader.optical, fingerprint(reader.book) if own else "")


def has_taught_reader(book: Book) -> bool:
    """Whether the book's reader knows more than deciphering gives: typed text, or another volume."""
    saved = unpack_reader(book.reader)
    return saved is not None and saved.origin != fingerprint(book)


def fingerprint(book: Book) -> str:
    """What tells a book from another volume, whatever its readings."""
    places = [(page.source, page.member, page.place) for page in book.pages]
    return hashlib.sha256(repr((book.sources, places)).encode()).hexdigest()


def printed_gaps(book: Book) -> dict[int, np.ndarray]:
    """By each line's `id`, the log odds of a space before each glyph, whatever its words are now."""
    return dict(zip((id(line) for page in book.pages for line in page.lines()), space_odds(book, as_divided=False)))


def take_hints(reader: Reader, typed_weight: float = HINT) -> list[SpeltLine]:
    """Make the book's readings the reader's hints. Returns a sample of the lines with their sure letters."""
    book, charset = reader.book, reader.charset
    strips = [strip for page in sample_pages(book.pages, 2 * SAMPLE) for strip in page_strips(book, page)]
    recorded = [recorded_letters(book, charset, lambda reading: reading.confidence, strip) for strip in strips]
    sure = sure_lines([reader.looked_up(line) for line in recorded])
    taught = Counter(letter.sign for line in sure for letter in line.letters)
    reader.hints = partial(recorded_letters, book, charset, cache(partial(_hint, book, charset, taught, typed_weight)))
    return sure


def _hint(book: Book, charset: Charset, taught: Counter[int], typed_weight: float, reading: Reading) -> float:
    """The weight of a reading. It is greater where the optical model has had few examples of the sign."""
    if is_typed(reading):
        return _TYPED_HINT if reading.source == "person" else typed_weight
    examples = min((taught[sign] for sign in charset.spell(reading.text, book.direction) or ()), default=_FEW)
    return (HINT + (RARE_HINT - HINT) * _FEW / (_FEW + examples)) * reading.confidence
