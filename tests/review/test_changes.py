"""Each action, its undoing, and two tabs at once. What counts is what another command then reads from the disk."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from docenc.document.model import Reading
from docenc.document.storage import dumps, load, save
from docenc.letters import find_letters
from docenc.review import actions, blocks, lines, proof, regions
from docenc.review.occurrences import Occurrences
from docenc.review.session import Refusal, Session
from docenc.review.store import Store
from samples.toy import toy_book


def text(path):
    book = load(path)
    readings = ((book.reading(glyph) for glyph in word) for word in book.pages[0].lines()[0].words)
    return " ".join("".join(reading.text if reading else "_" for reading in word) for word in readings)


def groups(path):
    return [prototype.group for prototype in load(path).prototypes]


def test_a_label_is_on_disk_when_it_is_acknowledged(tab, book_path):
    tab.change("label", prototypes=[0, 1], label=" U+A751 ")
    assert text(book_path) == "ꝑ__ __ꝑ __ꝑ"
    assert load(book_path).prototypes[1].reading == Reading("ꝑ", 1.0, "person")
    assert tab.state["progress"] == [20, 0, 9]


def test_one_occurrence_is_corrected_and_keeps_its_reading(tab, book_path):
    tab.change("correct", page=0, glyph=0, label="T")
    assert tab.state["progress"] == [28, 0, 1]
    tab.change("label", prototypes=[0, 1], label="t")
    assert text(book_path) == "T__ __t __t"
    assert tab.state["progress"] == [20, 0, 9]
    tab.change("correct", page=0, glyph=0, label=None)
    assert text(book_path) == "t__ __t __t"


def test_the_decoders_exceptions_stay_only_if_its_proposal_is_taken(serve, connect, book_path):
    book = load(book_path)
    book.prototypes[0].reading = book.prototypes[1].reading = Reading("l", 0.9, "decoder")
    next(book.glyphs()).reading = Reading("I", 0.8, "decoder")
    save(book, book_path)
    tab = connect(serve(book_path).url)
    tab.change("label", prototypes=[0, 1], label="l")
    assert text(book_path) == "I__ __l __l"
    retyped = tab.change("label", prototypes=[0, 1], label="t")
    assert text(book_path) == "t__ __t __t"
    tab.change("undo", change=retyped)
    assert text(book_path) == "I__ __l __l"


def test_a_shape_taken_out_leaves_its_groups_name_and_label_behind(tab, book_path):
    tab.change("label", prototypes=[0, 1], label="t")
    tab.change("separate", prototypes=[0])
    assert groups(book_path)[:2] == [0, 1]
    assert text(book_path) == "___ __t ___"
    assert "by itself already" in tab.change("separate", prototypes=[0], status=400)


def test_joining_spreads_a_label_but_never_overwrites_one(tab, book_path):
    tab.change("label", prototypes=[6, 7], label="e")
    tab.change("join", prototypes=[6, 4])
    assert groups(book_path)[4:8] == [4, 4, 4, 4]
    assert text(book_path) == "__e e__ ___"
    tab.change("label", prototypes=[0, 1], label="t")
    assert "labelled “e” and “t”" in tab.change("join", prototypes=[0, 4], status=400)


def test_splits_and_joins_outlast_a_new_grouping(tab, book_path):
    tab.change("separate", prototypes=[1])
    tab.change("join", prototypes=[4, 6])
    tab.change("separate", prototypes=[9], to=10)
    book = load(book_path)
    find_letters(book)
    group = [prototype.group for prototype in book.prototypes]
    assert group[0] != group[1] and group[4] == group[6] == group[7] and group[8] != group[9] == group[10]


def test_undoing_one_join_keeps_the_pin_that_a_later_one_needs(tab, book_path):
    first = tab.change("join", prototypes=[0, 6])
    tab.change("join", prototypes=[0, 10])
    tab.change("undo", change=first)
    assert [index for index, p in enumerate(load(book_path).prototypes) if p.pinned] == [0, 10, 11]


def test_a_tab_cannot_overwrite_what_it_has_not_seen(tab, connect, book_path):
    other = connect(tab.url, "two")
    first = tab.change("label", prototypes=[0, 1], label="t")
    assert "Labelled 9 glyphs as “t”" in other.change("label", prototypes=[0, 1], label="f", status=409)
    assert text(book_path) == "t__ __t __t"
    other.change("label", prototypes=[2, 3], label="h")  # its answer brings the news
    other.change("label", prototypes=[0, 1], label="f")
    assert "changed since" in tab.change("undo", change=first, status=409)
    assert text(book_path) == "fh_ __f __f"


def test_a_label_for_a_group_that_has_been_split_is_refused(tab, connect):
    other = connect(tab.url, "two")
    tab.change("separate", prototypes=[1])
    assert "out of its letter" in other.change("label", prototypes=[0, 1], label="t", status=409)


def test_a_group_is_not_undone_from_under_another_tabs_joining(tab, connect, book_path):
    separated = tab.change("separate", prototypes=[1])
    connect(tab.url, "two").change("join", prototypes=[1, 6])
    tab.change("undo", change=separated, status=409)
    assert groups(book_path)[:8] == [0, 1, 2, 2, 4, 4, 1, 1]


def test_a_change_is_undone_only_once(tab):
    made = tab.change("label", prototypes=[0], label="t")
    tab.change("undo", change=made)
    tab.change("label", prototypes=[0], label="t")
    assert "undone already" in tab.change("undo", change=made, status=409)
    assert "no such change" in tab.change("undo", change=0, status=400)


PROTOTYPE, LINE, LABEL = st.integers(0, 7), st.integers(0, 1), st.sampled_from(["a", "b", "", None])
ID, TYPED = st.integers(1, 4), st.sampled_from(["ab cd", "abc-", ""])
REGION = st.sampled_from(["figure", "noise", "as-printed"])
STEP = st.one_of(
    st.tuples(st.just(actions.label), st.lists(PROTOTYPE, min_size=1, max_size=3), LABEL),
    st.tuples(st.just(actions.separate), st.lists(PROTOTYPE, min_size=1, max_size=1), LABEL, st.none() | PROTOTYPE),
    st.tuples(st.just(lambda book, found, line, later: blocks.move(book, 1, line, line, later)), LINE, st.booleans()),
    st.tuples(st.just(lambda book, found, line: blocks.give_role(book, 1, line, line, "noise")), LINE),
    st.tuples(st.just(lambda book, found, at: lines.split(book, 1, 0, at)), st.integers(1, 3)),
    st.tuples(st.just(lambda book, found: lines.join(book, 1, 1, 1))),
    st.tuples(st.just(lambda book, found, *typed: proof.check(book, [proof.TypedLine(*typed, True)])), ID, TYPED),
    st.tuples(st.just(lambda book, found, role: regions.mark(book, 1, (70, 40, 130, 150), role, None)), REGION),
    st.tuples(st.just(lambda book, found: regions.add_line(book, 1, (70, 40, 130, 90), None))),
    st.tuples(st.just(actions.join), st.lists(PROTOTYPE, min_size=2, max_size=3)),
    st.tuples(
        st.just(lambda book, found, *rest: actions.correct(book, *rest)), st.tuples(st.just(1), PROTOTYPE), LABEL
    ),
)


@settings(max_examples=60)
@given(st.lists(STEP, max_size=8))
def test_any_changes_are_undone_and_redone_exactly(tmp_path_factory, steps):
    path = tmp_path_factory.mktemp("undo") / "book.xml"
    book = toy_book("abcd abcd\fabcd\ndcba", shapes=2)
    book.pages[1].glyphs()[1].reading = Reading("x", 0.5, "decoder")
    save(book, path)
    session = Session(Store(path))
    states = [dumps(book)]
    for action, *arguments in steps:
        try:
            if session.commit(*action(session.book, session.occurrences, *arguments), "one"):
                states.append(dumps(session.book))
        except (Refusal, IndexError):  # an earlier step may have taken the line or the glyph away
            pass
    assert session.occurrences.progress() == Occurrences(load(path)).progress()
    undoings = []
    for number in range(len(states) - 1, 0, -1):
        undoings.append(session.undo(number, "one").number)
        assert dumps(session.book) == states[number - 1]
    for number in reversed(undoings):
        session.undo(number, "one")
    assert dumps(load(path)) == states[-1]
    session.store.close()


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"action": "label", "prototypes": [12], "label": "x"}, "no such prototype"),
        ({"action": "label", "prototypes": [-1], "label": "x"}, "no such prototype"),
        ({"action": "label", "prototypes": [0]}, "lacks its label"),
        ({"action": "label", "prototypes": [0], "label": "a\0"}, "cannot hold U+0000"),
        ({"action": "label", "prototypes": [0], "label": "\ud800"}, "cannot hold U+D800"),
        ({"action": "label", "prototypes": [0], "label": "U+110000"}, "beyond Unicode"),
        ({"action": "label", "prototypes": [0], "label": "x" * 101}, "at most 100 characters"),
        ({"action": "correct", "page": 0, "glyph": 15, "label": "x"}, "no such glyph"),
        ({"action": "outline", "page": 0, "glyph": 0}, "needs the scan"),
        ({"action": "burn"}, "no such action"),
    ],
)
def test_a_bad_change_is_refused_with_its_cause(tab, values, cause):
    assert cause in tab.change(**values, status=400)
    assert tab.refresh()["revision"] == 0
