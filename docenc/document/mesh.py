"""Where a page lies on its scan, if the scan was split, flattened or rescaled to make it."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Mesh:
    """An even grid over a page, from edge to edge, with each node's place on the scan. Two by two give a crop.

    >>> right_half = Mesh(200, 80, 2, ((100, 0), (200, 0), (100, 80), (200, 80)))
    >>> right_half.point(0.5, 0.25)
    (150.0, 20.0)
    """

    width: int
    height: int
    """Of the scan as a viewer shows it, in pixels."""
    columns: int
    nodes: tuple[tuple[float, float], ...]
    """x and y on the scan, row after row. They are stored to a tenth of a pixel."""

    @property
    def rows(self) -> int:
        return len(self.nodes) // self.columns

    def point(self, across: float, down: float) -> tuple[float, float]:
        """The place on the scan of the point at these shares of the page's width and height: bilinear in its cell."""
        u, v = across * (self.columns - 1), down * (self.rows - 1)
        column, row = min(max(int(u), 0), self.columns - 2), min(max(int(v), 0), self.rows - 2)
        u, v, first = u - column, v - row, row * self.columns + column
        corners = self.nodes[first : first + 2] + self.nodes[first + self.columns : first + self.columns + 2]
        weights = (1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v
        x, y = (sum(weight * value for weight, value in zip(weights, axis)) for axis in zip(*corners))
        return x, y
