"""The report's plots, each as a `data:` address of an SVG picture."""

import base64
import io
from collections.abc import Callable, Sequence

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter, PercentFormatter

from docenc.document.model import Grouping, Threshold
from docenc.review.budget import Part
from docenc.review.shapes import Moments

_INK = "#211d18"
_FAINT = "#6f6657"
_RULE = "#e2dac8"
_RUBRIC = "#9c2f1c"
_GREEN = "#2c6a4d"
_STYLE = {
    "svg.hashsalt": "docenc",  # the same book gives the same bytes
    "font.size": 9,
    "text.parse_math": False,
    "text.color": _INK,
    "axes.edgecolor": "#b9ae97",
    "axes.labelcolor": _FAINT,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": _RULE,
    "grid.linewidth": 0.5,
    "xtick.color": _FAINT,
    "ytick.color": _FAINT,
    "legend.frameon": False,
}
_MANY_POINTS = 1500
"""With more, a scatter plot's points are one picture, which is smaller and quicker to draw."""


def picture(draw: Callable[..., None], *data: object) -> str:
    with matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
        figure = Figure(figsize=(4.0, 3.1), layout="constrained")
        draw(figure.subplots(), *data)
        stream = io.BytesIO()
        figure.savefig(stream, format="svg", dpi=200, transparent=True, metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(stream.getvalue()).decode()


def leap(threshold: Threshold) -> tuple[float, float] | None:
    """The thresholds before and after the leap. The choice is the last one before it."""
    beyond = [tried for tried, _, _ in threshold.curve if tried > threshold.value]
    return (threshold.value, beyond[0]) if beyond and threshold.method == "leap" else None


def threshold_curve(axes: Axes, threshold: Threshold) -> None:
    axes.set(xlabel="threshold", ylabel="largest distance within a cluster")
    axes.axvline(threshold.value, color=_GREEN, linestyle="--", linewidth=1.2, label=f"choice: {threshold.value:.3g}")
    if span := leap(threshold):
        axes.axvspan(*span, color=_RUBRIC, alpha=0.16, linewidth=0, label="leap")
    if threshold.curve:
        tried, groups, diameters = zip(*threshold.curve)
        axes.plot(tried, diameters, color=_RUBRIC, marker="o", markersize=2.5, label="distance")
        axes.plot([], [], color=_FAINT, linewidth=1, label="clusters")
        right = _second_scale(axes, "clusters")
        right.plot(tried, groups, color=_FAINT, linewidth=1)
        right.set(ylim=(0, None))
    axes.legend(
        loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, columnspacing=0.8, handlelength=1.2, borderaxespad=0.2
    )


def grouping_curve(axes: Axes, grouping: Grouping) -> None:
    axes.set(xlabel="limit on the cost of a join", ylabel="letters")
    axes.axvline(grouping.value, color=_GREEN, linestyle="--", linewidth=1.2, label=f"choice: {grouping.value:.3g}")
    if grouping.curve:
        tried, letters, scores = zip(*grouping.curve)
        axes.plot(tried, letters, color=_RUBRIC, marker="o", markersize=2.5, label="letters")
        axes.set(ylim=(0, None))
        axes.plot([], [], color=_FAINT, linewidth=1, label="score")
        _second_scale(axes, "score").plot(tried, scores, color=_FAINT, linewidth=1)
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, columnspacing=1.2, borderaxespad=0.2)


def _second_scale(axes: Axes, name: str) -> Axes:
    right = axes.twinx()
    right.set(ylabel=name)
    right.grid(False)
    right.spines["right"].set_visible(True)
    return right


def cluster_sizes(axes: Axes, prototypes: Sequence[int], groups: Sequence[int]) -> None:
    for name, counts, colour in (("prototypes", prototypes, _RUBRIC), ("letters", groups, _GREEN)):
        axes.plot(np.arange(1, len(counts) + 1), sorted(counts, reverse=True), color=colour, label=name)
    axes.set(xscale="log", yscale="log", xlabel="rank, the commonest first", ylabel="glyphs")
    _plain_ticks(axes)
    axes.legend()


def coverage(axes: Axes, groups: Sequence[int]) -> None:
    shares = np.cumsum(groups) / sum(groups)
    axes.plot(np.arange(1, len(groups) + 1), shares, color=_GREEN)
    for share in (0.95, 0.99):
        labels = labels_for(groups, share)
        axes.plot(labels, shares[labels - 1], "o", color=_RUBRIC, markersize=4)
        place = {"xytext": (-4, 5), "ha": "right"} if share > 0.98 else {"xytext": (2, -13)}
        axes.annotate(f"{share:.0%}: {labels:,}", (labels, shares[labels - 1]), textcoords="offset points", **place)  # type: ignore[arg-type]
    axes.set(xscale="log", xlabel="letters labelled, the commonest first", ylabel="share of the text", ylim=(0, 1.08))
    _plain_ticks(axes)
    axes.yaxis.set_major_formatter(PercentFormatter(1))


def labels_for(groups: Sequence[int], share: float) -> int:
    """How many of the groups, taken in order, hold this share of all glyphs."""
    return int(np.searchsorted(np.cumsum(groups), share * sum(groups))) + 1


def moments(axes: Axes, measured: Sequence[Moments], counts: Sequence[int], x_height: int) -> None:
    area, across, upright = np.array(measured).T / np.array([[x_height**2], [x_height], [x_height]])
    sizes = 2 + 130 * np.sqrt((np.array(counts) - 1) / max(counts))
    order = np.argsort(counts, kind="stable")
    # A few huge initials must not squeeze the body type into a corner.
    limits = [1.25 * float(np.quantile(values, 0.99)) or 1.0 for values in (across, upright, area)]
    points = axes.scatter(
        across[order], upright[order], sizes[order], area[order], cmap="copper_r", vmin=0, vmax=limits[2] / 1.25
    )
    points.set(alpha=0.6, linewidth=0, rasterized=len(counts) > _MANY_POINTS)
    axes.set(xlabel="spread across, in x-heights", ylabel="spread upright")
    axes.set(xlim=(0, limits[0]), ylim=(0, limits[1]))
    axes.figure.colorbar(points, label="area, in x-heights squared").outline.set_visible(False)  # type: ignore[operator]


def byte_shares(axes: Axes, parts: Sequence[Part]) -> None:
    total = sum(part.packed for part in parts)
    bars = axes.barh([part.name for part in parts], [part.packed / 1000 for part in parts], 0.62, color=_RUBRIC)
    axes.bar_label(bars, [f"{part.packed / 1000:,.1f} kB, {part.packed / total:.0%}" for part in parts], padding=4)
    axes.set(xlabel="kB after xz", xlim=(0, parts[0].packed / 1000 * 1.7))
    axes.invert_yaxis()
    axes.grid(False, axis="y")
    axes.tick_params(axis="y", length=0, labelcolor=_INK)


def _plain_ticks(axes: Axes) -> None:
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
        axis.set_minor_formatter(NullFormatter())
