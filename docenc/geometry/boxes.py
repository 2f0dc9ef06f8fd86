"""Boxes and groups in bulk. A box is a row of left, top, right and bottom; a grouping is an array of small integers.

Two compiled loops find which boxes meet and which things are linked. Every rule of the layout is then plain array
arithmetic on the pairs that they return, so that its cost grows with the ink and not with its square.
"""

import numpy as np

from docenc.runtime.compiled import compiled, with_infinities

CELLS_PER_BOX = 2  # of the grid that `meeting` sorts boxes into


@with_infinities  # the box of an empty group is infinite
def _meeting(a: np.ndarray, b: np.ndarray, cells_a: np.ndarray, cells_b: np.ndarray, side: int, room: int) -> tuple:
    ends = np.zeros(side * side + 2, np.int64)
    for j in range(len(b)):
        for y in range(cells_b[j, 1], cells_b[j, 3] + 1):
            for x in range(cells_b[j, 0], cells_b[j, 2] + 1):
                ends[y * side + x + 2] += 1
    for cell in range(1, len(ends)):
        ends[cell] += ends[cell - 1]
    held = np.zeros(ends[-1], np.int64)
    for j in range(len(b)):
        for y in range(cells_b[j, 1], cells_b[j, 3] + 1):
            for x in range(cells_b[j, 0], cells_b[j, 2] + 1):
                held[ends[y * side + x + 1]] = j
                ends[y * side + x + 1] += 1
    pairs, count = np.zeros(2 * room, np.int64), 0
    for i in range(len(a)):
        for y in range(cells_a[i, 1], cells_a[i, 3] + 1):
            for x in range(cells_a[i, 0], cells_a[i, 2] + 1):
                for at in range(ends[y * side + x], ends[y * side + x + 1]):
                    j = held[at]
                    if a[i, 0] > b[j, 2] or b[j, 0] > a[i, 2] or a[i, 1] > b[j, 3] or b[j, 1] > a[i, 3]:
                        continue
                    # A pair may share several cells; only the first reports it.
                    if (x == cells_a[i, 0] or x == cells_b[j, 0]) and (y == cells_a[i, 1] or y == cells_b[j, 1]):
                        if count < room:
                            pairs[count], pairs[room + count] = i, j
                        count += 1
    return pairs, count


def meeting(a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every pair of indices (i, j), by rising i, such that the boxes a[i] and b[j] overlap or touch."""
    if not len(a) or not len(b):
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    a, b = np.ascontiguousarray(a, np.float64), np.ascontiguousarray(b, np.float64)
    side = int((CELLS_PER_BOX * min(len(a), len(b))) ** 0.5) + 1
    left, top, right, bottom = around(b)
    origin, scale = np.array([left, top] * 2), side / np.array([right - left + 1, bottom - top + 1] * 2)
    cells_a, cells_b = (((boxes - origin) * scale).astype(np.int64).clip(0, side - 1) for boxes in (a, b))
    room = 8 * len(a)
    pairs, count = _meeting(a, b, cells_a, cells_b, side, room)
    if count > room:
        room = count
        pairs, count = _meeting(a, b, cells_a, cells_b, side, room)
    return pairs[:count], pairs[room : room + count]


@compiled
def _linked(count: int, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    parent = np.zeros(count, np.int32)
    for i in range(count):
        parent[i] = i
    for k in range(len(first)):
        i, j = first[k], second[k]
        while parent[i] != i:
            parent[i] = parent[parent[i]]
            i = parent[i]
        while parent[j] != j:
            parent[j] = parent[parent[j]]
            j = parent[j]
        if i < j:
            parent[j] = i
        else:
            parent[i] = j
    groups = 0
    for i in range(count):
        if parent[i] == i:
            parent[i] = groups
            groups += 1
        else:
            parent[i] = parent[parent[i]]
    return parent


def linked(count: int, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Group `count` things so that first[k] is with second[k]. Groups are numbered by their earliest members."""
    return _linked(int(count), np.ascontiguousarray(first, np.int32), np.ascontiguousarray(second, np.int32))


def widths(boxes: np.ndarray) -> np.ndarray:
    return boxes[:, 2] - boxes[:, 0]


def heights(boxes: np.ndarray) -> np.ndarray:
    return boxes[:, 3] - boxes[:, 1]


def centres(boxes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return (boxes[:, 0] + boxes[:, 2]) / 2, (boxes[:, 1] + boxes[:, 3]) / 2


def grown(boxes: np.ndarray, across: np.ndarray | float, down: np.ndarray | float) -> np.ndarray:
    """The boxes with a margin on either side, and another above and below."""
    return np.column_stack([boxes[:, 0] - across, boxes[:, 1] - down, boxes[:, 2] + across, boxes[:, 3] + down])


def shared(a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The width and the height that each box of `a` shares with its fellow in `b`. A gap is negative."""
    return (
        np.minimum(a[..., 2], b[..., 2]) - np.maximum(a[..., 0], b[..., 0]),
        np.minimum(a[..., 3], b[..., 3]) - np.maximum(a[..., 1], b[..., 1]),
    )


def around(boxes: np.ndarray) -> np.ndarray:
    """The one box around all of them."""
    return np.array([boxes[:, 0].min(), boxes[:, 1].min(), boxes[:, 2].max(), boxes[:, 3].max()])


def least(values: np.ndarray, group: np.ndarray, count: int) -> np.ndarray:
    """Each group's smallest value; infinite if it is empty."""
    result = np.full(count, np.inf)
    np.minimum.at(result, group, values.astype(np.float64))
    return result


def most(values: np.ndarray, group: np.ndarray, count: int) -> np.ndarray:
    return -least(-values.astype(np.float64), group, count)


def group_boxes(boxes: np.ndarray, group: np.ndarray, count: int) -> np.ndarray:
    """The box around each group."""
    return np.column_stack([pick(boxes[:, k], group, count) for k, pick in enumerate((least, least, most, most))])


def quantiles(values: np.ndarray, group: np.ndarray, count: int, share: float = 0.5) -> np.ndarray:
    """Each group's value at that share of the way from its least to its greatest; NaN if it is empty."""
    sizes = np.bincount(group, minlength=count)
    result = np.full(count, np.nan)
    if len(values):
        order = np.argsort(group * (float(np.ptp(values)) + 1) + values)
        at = np.cumsum(sizes) - sizes + (share * (sizes - 1) + 0.499).astype(np.int64)
        result[sizes > 0] = values[order[at[sizes > 0]]]
    return result


def quantile(values: np.ndarray, share: float = 0.5) -> float:
    """The same for one group that is not empty; many times quicker than numpy's on a short array."""
    return float(np.sort(values)[int(share * (len(values) - 1) + 0.499)])


def cheapest(group: np.ndarray, cost: np.ndarray) -> np.ndarray:
    """The index of the cheapest member of each group that has any, by rising group."""
    if not len(group):
        return np.zeros(0, np.int64)
    best = np.flatnonzero(cost == least(cost, group, int(group.max()) + 1)[group])
    return best[np.unique(group[best], return_index=True)[1]]


def renumbered(group: np.ndarray) -> tuple[np.ndarray, int]:
    """The same grouping with no number unused, and how many groups there are."""
    used = np.bincount(group) > 0
    return (np.cumsum(used) - 1)[group], int(used.sum())


def flags(count: int, indices: np.ndarray) -> np.ndarray:
    """True at the indices."""
    result = np.zeros(count, bool)
    result[indices] = True
    return result


def clusters(boxes: np.ndarray, margin: float) -> tuple[np.ndarray, np.ndarray]:
    """Gather boxes that come within twice the margin, until none do. Returns each one's cluster, and the clusters."""
    group = np.arange(len(boxes))
    while len(boxes) > 1:
        near = grown(boxes, margin, margin)
        merged = linked(len(boxes), *meeting(near, near))
        if merged.max() + 1 == len(boxes):
            break
        group, boxes = merged[group], group_boxes(boxes, merged, int(merged.max()) + 1)
    return group, boxes


def inside(boxes: np.ndarray, rooms: np.ndarray) -> np.ndarray:
    """For each box, a room that its middle is in, or -1."""
    room = np.full(len(boxes), -1)
    k, i = meeting(rooms, np.column_stack([*centres(boxes)] * 2))
    room[i] = k
    return room
