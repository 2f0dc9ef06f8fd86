import pytest

from samples.typeset import Style, write_book


@pytest.fixture(scope="session")
def small_book():
    """`small_book(folder, seed, pages)` writes the scans of a few short pages there."""

    def write(folder, seed=0, pages=1):
        style = Style(pages=pages, seed=seed, inches=(4, 3), head="")
        made = write_book(folder.with_name(f".{folder.name}"), style)
        return made.rename(folder)

    return write
