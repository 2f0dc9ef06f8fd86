import pytest

from docenc.scans import find_pages, load_page


@pytest.fixture(scope="session")
def ink(sample_pages):
    """A few lines of the sample, small enough to be saved in many ways."""
    return sample_pages[0].ink[420:820, 130:730].copy()


@pytest.fixture(scope="session")
def load():
    return lambda *paths, dpi=None, **options: [load_page(ref, dpi) for ref in find_pages(paths, **options)[1]]
