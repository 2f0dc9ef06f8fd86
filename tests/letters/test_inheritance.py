from dataclasses import replace

import numpy as np

from docenc.document.model import Reading
from docenc.letters import find_letters
from docenc.letters.inheritance import inherit_readings, reusable_outlines
from tests.exports import press
from tests.letters.test_grouping import RARE, printed, worn

SEQUEL = "the carter followed the birds down the lane and kept his own ledger of every finch that came by the mill"


def first_volume():
    """Every shape has its letter's label, as after labelling in the workbench."""
    book, truth = printed(press.STORY, press.STORY, RARE)
    find_letters(book)
    for shape, character in zip(book.prototypes, truth):
        shape.reading = Reading(character)
    return book, truth


def test_shared_shapes_keep_their_labels_and_the_rest_of_each_letter_gets_a_proposal():
    (first, known), (second, truth) = first_volume(), printed(SEQUEL, SEQUEL + " 7")
    inherit_readings(second, first)
    used = second.prototypes[: len(truth)]
    assert [shape.reading and shape.reading.text for shape in used] == [None if c == "7" else c for c in truth]
    outlines = {shape.outline for shape in first.prototypes}
    assert all((s.reading.source == "person") == (s.outline in outlines) for s in used if s.reading)
    carried = [shape.reading.text for shape in second.prototypes[len(truth) :]]
    assert sorted(carried) == sorted(set(known) - set(truth))
    assert len(reusable_outlines(first)) == len(set(known))


def test_a_volume_with_no_outline_in_common_is_read_by_its_letters():
    (first, _), (second, truth), chance = first_volume(), printed(SEQUEL, SEQUEL), np.random.default_rng(3)
    second.prototypes = [replace(shape, outline=worn(shape.outline, chance, 0.6)) for shape in second.prototypes]
    inherit_readings(second, first)
    assert [(s.reading.text, s.reading.source) for s in second.prototypes[: len(truth)]] == [
        (character, "decoder") for character in truth
    ]


def test_a_persons_join_goes_on_to_the_next_volume():
    (first, known), (second, truth) = first_volume(), printed(SEQUEL)
    for character in "nv":
        shape = first.prototypes[known.index(character)]
        shape.group, shape.pinned = known.index("n"), True
    inherit_readings(second, first)
    assert second.prototypes[truth.index("n")].group == second.prototypes[truth.index("v")].group
