"""Word lists as people have them: tables of words with counts or ranks, numbered lists, and Hunspell dictionaries."""

import csv
import re
from collections import Counter
from collections.abc import Callable
from itertools import compress, pairwise

_LONGEST_ENTRY = 200
_COMMENT = re.compile(r"^#(?![\t;,|]\w).*|\s#(?:\s.*|\w.*)?$")
"""A `#` that heads a table's first column is none."""
_NUMBER = re.compile(r"(?:\d[\d,.'’\s]*|[.,]\d+)(?:[eE][-+]?\d+)?\s*[%‰)]?")
_NUMBERED = re.compile(r"^(\d+)[.)]\s*(?=[^\W\d])")
_FLAGS = re.compile(r"(?<=\S)(?<!\\)/\S*(?:\s.*)?$|\s+[a-z]{2}:\S.*$")
_DELIMITERS = "\t;|,: "
_RANK_HEADING = re.compile(r"^(?:rank|rang|index|id|n[or]?\.|n[or]|n°|#|pos|position|platz|unnamed.*)$|rank", re.I)
_COUNT_HEADING = re.compile(r"count|freq|fréq|frec|occurr|anzahl|häufig|token|^n$|^hits$", re.I)
_TOTAL = re.compile(r"(?:grand |sub)?(?:total[e]?|sum|summe|somme|suma|gesamt\w*|итого|всего):?", re.I)
_FEWEST_RANKS = 5
"""Fewer shuffled numbers than this may be 1, 2, 3 by chance."""

Warn = Callable[[str], None]


def without_comments(text: str) -> list[str]:
    """The lines that say something."""
    lines = (_COMMENT.sub("", line.strip(" ")) if "#" in line else line for line in text.splitlines())
    return [line.strip(" ") for line in lines if line.strip(_DELIMITERS)]


def without_flags(lines: list[str]) -> list[str]:
    """The stems of a Hunspell dictionary, which begins with their number. Other lines come back as they are."""
    counted = bool(lines) and lines[0].strip().isdigit()
    flagged = sum(bool(re.match(r"[^\s/]+/[^\s/]+(?:$|\s+[a-z]{2}:|\t)", line)) for line in lines)
    if flagged < (1 if counted else 0.2 * len(lines)):
        return lines
    return [_FLAGS.sub("", line) for line in lines[counted:]]


def _is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def _cells(line: str, delimiter: str) -> list[str]:
    line = _NUMBERED.sub(rf"\1{delimiter}", line)
    if delimiter == ",":
        line = re.sub(r"(?<=,)(\d+),(\d+\s*%)", r"\1.\2", line)
    elif delimiter == " ":
        line = re.sub(r"(?<=\d) %", "%", line)
    cells = (
        next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) if '"' in line else line.split(delimiter)
    )
    return [cell.strip() for cell in cells if cell or delimiter != " "]


def _is_entry(cells: list[str], delimiter: str) -> bool:
    numbers = sum(map(_is_number, cells))
    return numbers > 0 and 0 < sum(map(bool, cells)) - numbers <= (1 if delimiter == " " else 3)


def _rows(lines: list[str], warn: Warn) -> tuple[list[str], list[list[str]]]:
    """The headings, if any, and the entries, under the delimiter that makes entries of the most lines."""
    short = [line for line in lines if len(line) < _LONGEST_ENTRY]
    sample = short[:: 1 + len(short) // 200]
    # Every delimiter makes entries of a numbered list, so those that the lines really have go first.
    delimiter = max(
        _DELIMITERS,
        key=lambda mark: sum(
            _is_entry(cells := _cells(line, mark), mark)
            * (
                1
                + 0.1 * (mark in line)
                - 0.2 * any(re.search(r"\D[ ,;|:]\d", cell) for cell in cells if not _is_number(cell))
            )
            for line in sample
        ),
    )
    table = [_cells(line, delimiter) for line in short]
    entries = [_is_entry(cells, delimiter) for cells in table]
    rows = list(compress(table, entries))
    if 2 * len(rows) <= len(lines) and not (len(rows) == 1 and len(lines) == 2 and _is_heading(table[0])):
        return [], []
    first = entries.index(True)
    head = max((place for place in range(first) if _is_heading(table[place])), default=first - 1)
    headings = table[head] if first else []
    rest = (short[place] for place in range(head + 1, len(table)) if not entries[place] and table[place] != headings)
    if lost := [line for line in rest if re.search(r"[^\W\d_]", line)]:
        more = f" and {len(lost) - 1} more" if len(lost) > 1 else ""
        warn(f"passed over for want of a word with a number: {lost[0]!r}{more}")
    if delimiter in ", ":  # thousands that were marked with the delimiter
        width = len(headings) if _is_heading(headings) else min(map(len, rows))
        rows = [_thousands_joined(row, width) for row in rows]
    return headings, rows


def _is_heading(cells: list[str]) -> bool:
    return len(cells) > 1 and any(_COUNT_HEADING.search(cell) or _RANK_HEADING.search(cell) for cell in cells)


def _thousands_joined(row: list[str], width: int) -> list[str]:
    for place in range(len(row) - 1, 0, -1):
        group = re.fullmatch(r"(?:\d{3})+", row[place]) and re.fullmatch(r"\d{1,3}", row[place - 1])
        if group and (len(row) > width or row[place].startswith("0")):
            row = [*row[: place - 1], row[place - 1] + row[place], *row[place + 1 :]]
    return row


def _values(cells: list[str]) -> list[float]:
    """A column's numbers, 0 where there is none. A mark parts thousands only if it can do so all the way down."""
    plain = [re.sub(r"['’\s%‰)]", "", cell).rstrip(",.") if _is_number(cell) else "0" for cell in cells]
    decimal = {
        cell[max(cell.rfind(","), cell.rfind("."))]
        for cell in plain
        if re.search("[,.]", cell) and not re.fullmatch(r"[1-9]\d{0,2}(?:(?:,\d{3})+|(?:\.\d{3})+)", cell)
    }

    def value(cell: str) -> float:
        *whole, last = re.split("[,.]", cell)
        fraction = whole and cell[-len(last) - 1] in decimal
        return float("".join(whole) + ("." if fraction else "") + last)

    return [value(cell) for cell in plain]


def _numbers_rows(values: list[float]) -> bool:
    """Whether a column runs 1, 2, 3, perhaps from elsewhere, with ties, with gaps or shuffled."""
    if len(values) < 2 or any(value % 1 for value in values):
        return False
    steps = [after - before for before, after in pairwise(values)]
    if min(steps) >= 0 and values[-1] > values[0]:
        # Rising counts begin with many ties, and end in leaps.
        return set(steps) == {1} or len(set(values)) > len(values) / 2 and values[-1] - values[0] < 1.5 * len(values)
    return len(values) >= _FEWEST_RANKS and sorted(values) == list(range(1, len(values) + 1))


def _without_total(rows: list[list[str]]) -> list[list[str]]:
    """Drop a first or last row that is named as a total, and has a number as large as the rest of its column."""
    for place in (-1, 0):
        row, rest = rows[place], rows[:-1] if place else rows[1:]
        if rest and any(map(_TOTAL.fullmatch, row)):
            for back in range(1, len(row) + 1):
                total, *values = _values([cells[-back] if back <= len(cells) else "" for cells in [row, *rest]])
                if total >= 0.98 * sum(values) > 0 and not _numbers_rows([*values, total]):
                    return rest
    return rows


def _agree(one: list[float], other: list[float]) -> bool:
    """Whether two columns are the same counts in different units."""
    first, second = sum(one) or 1, sum(other) or 1
    return sum(abs(a / first - b / second) for a, b in zip(one, other)) < 0.1


def counted_words(lines: list[str], warn: Warn) -> Counter[str] | None:
    """The entries of a table with their weights, or None if the lines are no table.

    >>> counted_words(["word;share", "et;61,6%", "in;38,4%", "Total;100%"], print)
    Counter({'et': 61.6, 'in': 38.4})
    >>> counted_words(["1. et", "2. in"], print)
    Counter({'et': 1.0, 'in': 0.5})
    """
    headings, rows = _rows(lines, warn)
    if not rows:
        return None
    rows = _without_total(rows)
    width = Counter(map(len, rows)).most_common(1)[0][0]
    columns = [[row[place] if place < len(row) else "" for row in rows] for place in range(width)]
    headings = [""] * (width - len(headings)) + headings if headings else [""] * width
    numeric = [place for place, cells in enumerate(columns) if 2 * sum(map(_is_number, cells)) > len(rows)]
    worded = [place for place in range(width) if place not in numeric]
    if not numeric or not worded:
        return None
    where = max(worded, key=lambda place: len(set(columns[place])))
    numbers = {place: _values(columns[place]) for place in sorted(numeric, key=lambda place: place < where)}
    named = [place for place in numbers if _COUNT_HEADING.search(headings[place])]
    ranks = [
        place
        for place, values in numbers.items()
        if _RANK_HEADING.search(headings[place]) or place not in named and _numbers_rows(values)
    ]
    counts = [place for place in [*named, *numbers] if place not in ranks]
    if counts:
        weights = numbers[counts[0]]
        if counts[0] not in named and not all(_agree(weights, numbers[place]) for place in counts):
            warn(f"column {counts[0] + 1} was taken for the counts; if it is another, head that one `count`")
    else:
        weights = _by_rank(columns[where], numbers[ranks[0]])
        if ranks[0] > where and not _RANK_HEADING.search(headings[ranks[0]]):
            warn("its numbers run 1, 2, 3, and were taken for ranks; if they are counts, head their column `count`")
    words: Counter[str] = Counter()
    for word, weight in zip(columns[where], weights):
        words[word] += weight  # type: ignore[assignment]
    return words


def _by_rank(words: list[str], ranks: list[float]) -> list[float]:
    """Zipf's law, unless the numbers only count off a list that is in alphabetical order."""
    rising = sum(a.lower() <= b.lower() for a, b in pairwise(words))
    if len(words) >= _FEWEST_RANKS and rising > 0.9 * (len(words) - 1) and ranks == sorted(ranks):
        return [1.0] * len(words)
    start = 0 in ranks
    return [1 / (rank + start) for rank in ranks]
