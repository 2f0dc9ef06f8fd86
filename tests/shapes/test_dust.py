import pytest

from docenc.geometry.outline import Outline
from docenc.geometry.raster import flatten
from docenc.shapes.descriptor import bounds_of
from docenc.shapes.dust import without_dust


@pytest.mark.parametrize(
    ("height", "y", "side", "stays"),
    [
        pytest.param(100, 125, 20, True, id="the dot of an i"),
        pytest.param(100, 125, 11, True, id="a faint accent"),
        pytest.param(100, -40, 18, True, id="a dot below"),
        pytest.param(40, 100, 20, True, id="a semicolon"),
        pytest.param(100, 125, 7, False, id="dust above"),
        pytest.param(100, -30, 11, False, id="dust below"),
        pytest.param(100, 170, 20, False, id="a speck far above"),
    ],
)
def test_dust_goes_and_dots_and_accents_stay(height, y, side, stays):
    edges = flatten(Outline(f"m0 0h30v{height}h-30zm0 {y}h{side}v{side}h-{side}z"))
    assert bounds_of(without_dust(edges, 100)) == (bounds_of(edges) if stays else (0, 0, 30, height))
