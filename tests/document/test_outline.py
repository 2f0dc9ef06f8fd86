from hypothesis import given
from hypothesis import strategies as st

from docenc.geometry.outline import Outline


def command(letter, arguments, most=3):
    steps = st.lists(st.lists(st.integers(-99, 99), min_size=arguments, max_size=arguments), min_size=1, max_size=most)
    return steps.map(lambda found: letter + " ".join(str(n) for step in found for n in step).replace(" -", "-"))


segments = st.lists(st.one_of(*map(command, "lhvqtcs", (2, 1, 1, 4, 2, 6, 4))), max_size=8).map("".join)
paths = st.lists(st.tuples(command("m", 2, 1), segments, st.just("z")).map("".join), max_size=3).map("".join)


@given(paths, st.integers(-99, 99), st.integers(-99, 99))
def test_anchoring_forgets_the_place(path, dx, dy):
    assert Outline(path).moved(dx, dy).anchored() == Outline(path).anchored()
