import copy
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import pytest

import docenc
from docenc.document.groups import labelling_order
from docenc.document.model import Block, Book, Glyph, Line, Page, Prototype, Reading
from docenc.geometry.outline import Outline
from docenc.geometry.raster import flatten
from docenc.letters import doubts, find_letters
from docenc.letters.stragglers import with_stragglers
from docenc.letters.usage import Usage
from tests.exports import press

RARE = "Quebec, Quito, Quincy: Oslo, Ohio, Omaha; été, élève, père, dès, là, à, où, déjà, ſo, ſun, ſea."


def worn(outline, chance, wear=1.3):
    """A polygon whose corners have strayed, a little wider or narrower."""
    edges, path, at = flatten(outline, 2), "", np.zeros(2, int)
    stretch, start = chance.normal(1, 0.025, 2), None
    for x0, y0, x1, y1 in edges:
        point = np.rint(np.array([x0, y0]) * stretch + chance.normal(0, wear, 2)).astype(int)
        path += "{}{} {}".format("l" if start else "m", *(point - at))
        start, at = start or ((x0, y0), point), point
        if np.allclose((x1, y1), start[0]):
            path, at, start = path + "z", start[1], None
    return Outline(path.replace(" -", "-"))


def printed(*texts, share=0.3):
    """A book in which that share of the glyphs has a worn outline of its own, and each prototype's character."""
    shop, chance = press.Press(), np.random.default_rng(0)
    for text in texts:
        shop.page()
        shop.block("body", *press.wrapped(text))
    book, truth = press.undecoded(shop.book), [character for character, _ in shop.prototypes]
    seen = set()
    for glyph in book.glyphs():
        if glyph.prototype in seen and chance.random() < share:
            shape = book.prototypes[glyph.prototype]
            truth.append(truth[glyph.prototype])
            glyph.prototype = len(book.prototypes)
            book.prototypes.append(replace(shape, outline=worn(shape.outline, chance), group=glyph.prototype))
        seen.add(glyph.prototype)
    return book, truth


def spelt(book, truth):
    """The characters in each group, in order."""
    groups = defaultdict(set)
    for shape, character in zip(book.prototypes, truth):
        groups[shape.group].add(character)
    return sorted("".join(sorted(characters)) for characters in groups.values())


@pytest.fixture(scope="module")
def story():
    return printed(press.STORY, press.STORY, RARE, press.STORY)


@pytest.fixture
def found(story):
    book, truth = copy.deepcopy(story)
    find_letters(book)
    return book, truth


def test_worn_shapes_join_their_letter_and_rare_letters_and_accents_stay_apart(story, found):
    book, truth = found
    assert len(book.prototypes) > 200 and spelt(book, truth) == sorted(set(truth))
    assert not any(shape.scrap for shape in book.prototypes)
    assert [shape.outline for shape in book.prototypes] == [shape.outline for shape in story[0].prototypes]
    assert book.pages == story[0].pages
    assert (book.grouping.value, len(set(truth))) in [point[:2] for point in book.grouping.curve]


def test_digits_stay_apart_though_they_keep_the_same_company():
    chance = np.random.default_rng(1)
    book, truth = printed(*(" ".join(map(str, chance.integers(100, 99999, 100))) for _ in range(2)))
    find_letters(book)
    assert spelt(book, truth) == list("0123456789")


def test_a_letter_in_another_size_is_the_same_letter():
    shop = press.Press()
    shop.page()
    shop.block("body", *press.wrapped(press.STORY))
    shop.block("footnote", "¶the other birds followed the carts", size=0.7)
    find_letters(shop.book)
    groups = {key: shop.book.prototypes[index].group for key, index in shop.prototypes.items()}
    assert all(group == groups[character, 1.0] for (character, _), group in groups.items())


def test_the_same_letters_come_again_and_in_either_direction(found):
    book, _ = found
    groups = [shape.group for shape in book.prototypes]
    book.direction = "rtl"
    for line in (line for page in book.pages for line in page.lines()):
        line.words = [line.glyphs()[::-1]]
    find_letters(book)
    assert [shape.group for shape in book.prototypes] == groups


def test_a_persons_splits_joins_and_labels_hold(found):
    book, truth = found
    shapes, counts = book.prototypes, book.counts()
    e, moved = [index for index, character in enumerate(truth) if character == "e"][:2]
    a, labelled = [index for index, character in enumerate(truth) if character == "a"][:2]
    n, u = truth.index("n"), truth.index("u")
    shapes[moved].group, shapes[u].group = moved, shapes[n].group
    for index in e, moved, n, u:
        shapes[index].pinned = True
    shapes[a].reading, shapes[labelled].reading = Reading("a"), Reading("ā")
    find_letters(book)
    assert shapes[moved].group != shapes[e].group and shapes[labelled].group != shapes[a].group
    assert "nu" in spelt(book, truth) and "u" not in spelt(book, truth)
    assert sum(counts[index] for index, shape in enumerate(shapes) if shape.group == e) > 0.8 * sum(
        count for count, character in zip(counts, truth) if character == "e"
    )


def test_dirt_comes_last_however_much_there_is(story):
    book, truth = copy.deepcopy(story)
    chance = np.random.default_rng(2)
    for line in [line for page in book.pages for line in page.lines()][:14]:
        speck = worn(Outline(f"m0 {chance.integers(125, 135)}h9v8h-9z"), chance)
        book.prototypes.append(Prototype(speck, 12, len(book.prototypes)))
        first = line.words[1][0]
        line.words[1].append(Glyph(len(book.prototypes) - 1, first.x + 12, first.y))
    find_letters(book)
    assert [shape.scrap for shape in book.prototypes] == [False] * len(truth) + [True] * 14
    listed = [index >= len(truth) for group in labelling_order(book, book.counts()) for index in group]
    assert listed == sorted(listed)


def test_a_stranger_is_its_letters_most_doubtful_member(found):
    book, truth = found
    stranger = max(index for index, character in enumerate(truth) if character == "c")
    book.prototypes[stranger].group = truth.index("e")
    doubt = doubts(book)
    assert doubt.argmax() == stranger and 0.5 < doubt[stranger] <= 1 and doubt[truth.index("e")] == 0
    book.prototypes[stranger].pinned = True
    assert doubts(book)[stranger] == 0


@pytest.mark.parametrize("path", [None, "", "m0 0h40v80h-40z", "m0 0h99999v2h-99999z"])
@pytest.mark.parametrize("role", ["body", "noise"])
def test_a_book_of_next_to_nothing(path, role):
    book = Book()
    if path is not None:
        lines = [Line([[Glyph(0, 9, 50)]])]
        book = Book([Prototype(Outline(path), 40, 0)], [Page(99, 99, items=[Block(role, lines)])])
    find_letters(book)
    assert book.grouping and doubts(book).tolist() == [0] * len(book.prototypes)


def test_the_command_gives_an_older_document_its_letters_and_keeps_its_joins(story, run, tmp_path):
    book, truth = copy.deepcopy(story)
    for index, character in enumerate(truth):
        if character in "OQ":
            book.prototypes[index].group = truth.index("Q")
    docenc.save(book, tmp_path / "old.xml")
    said = run("letters", tmp_path / "old.xml", "-o", tmp_path / "new.xml").output
    assert f"{len(set(truth)) - 1} letters and 0 scraps" in said
    assert "OQ" in spelt(docenc.load(tmp_path / "new.xml"), truth)
    assert docenc.load(tmp_path / "old.xml").grouping is None
    assert "none.xml" in run("letters", tmp_path / "none.xml", status=None).output


def test_scanned_pages_have_few_and_pure_letters(shared):
    folder = shared / "corpus" / "books" / "enchanter"
    book = docenc.encode(folder / "pages", pages="3-5")
    labels = defaultdict(Counter)
    rows = [row.split("\t") for row in (folder / "glyphs.tsv").read_text(encoding="utf-8").splitlines()]
    rows = [dict(zip(rows[0], row)) for row in rows[1:]]
    for number, page in enumerate(book.pages, 3):
        glyphs = page.glyphs()
        boxes = np.array([page.scan_box(book.box([glyph])) for glyph in glyphs]).reshape(-1, 4)
        for row in (row for row in rows if int(row["page"]) == number):
            x, y, w, h = (int(row[side]) for side in "xywh")
            misfit = abs(boxes - (x, y, x + w, y + h)).max(1)
            if misfit.min() < 3:
                labels[book.prototypes[glyphs[misfit.argmin()].prototype].group][row["label"]] += 1
    total = sum(group.total() for group in labels.values())
    assert total > 1000 and sum(max(group.values()) for group in labels.values()) >= 0.998 * total
    assert len(labels) <= 1.25 * len(set().union(*labels.values()))


def test_a_letter_that_often_prints_otherwise_after_some_neighbours_is_still_one_letter():
    book, truth = printed(*[press.STORY] * 12, share=0.03)
    e, chance = truth.index("e"), np.random.default_rng(4)
    book.prototypes.append(Prototype(worn(book.prototypes[e].outline, chance, 0.8), 90, len(truth)))
    glyphs = list(book.glyphs())
    after = [truth[glyph.prototype] for glyph in glyphs]
    for before, glyph in zip(after, glyphs[1:]):
        if glyph.prototype == e and chance.random() < (0.8 if before in "hdr" else 0.15):
            glyph.prototype = len(truth)
    find_letters(book)
    assert book.counts()[-1] > 100 and book.prototypes[-1].group == book.prototypes[e].group


@pytest.mark.parametrize(("word", "joins"), [("the", True), ("aae", False)])
def test_a_straggler_joins_the_letter_that_its_word_calls_for_and_no_other(word, joins):
    book, truth = printed(*[press.STORY] * 3, word, share=0)
    e, last = truth.index("e"), list(book.glyphs())[-1]
    book.prototypes.append(
        replace(book.prototypes[e], outline=worn(book.prototypes[e].outline, np.random.default_rng(0), 4))
    )
    last.prototype = len(truth)
    usage = Usage.of(book)
    order = np.argsort(-usage.counts, kind="stable")
    letter = with_stragglers(usage.take(order), np.arange(len(order)), np.ones(len(order), bool), 1.0)
    assert order[letter][order.tolist().index(len(truth))] == (e if joins else len(truth))
