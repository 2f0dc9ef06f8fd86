"""Which sign follows which: an n-gram model of the typed text, as tables that a compiled search can walk."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

ORDER = 6
_DISCOUNT = 0.85
_CELLS = 8_000_000
"""The tables' size at most. Past it the rarest contexts are dropped."""


@dataclass(slots=True)
class SpellingModel:
    """A state is the longest context known. State 0 knows none, and state 1 + s knows only the sign s."""

    log_chances: np.ndarray
    """float32 (states, signs)."""
    following: np.ndarray
    """int32 (states, signs): the state after each sign."""
    last: np.ndarray
    """int32 (states,): the sign that led to each state."""


def learn_spelling(rows: Iterable[Sequence[int]], signs: int) -> SpellingModel:
    """Interpolated Kneser-Ney. A negative sign breaks a row."""
    counts: dict[tuple[int, ...], Counter[int]] = defaultdict(Counter)
    for row in rows:
        context: tuple[int, ...] = ()
        for sign in row:
            if sign < 0:
                context = ()
                continue
            for start in range(len(context) + 1):
                seen = counts[context[start:]]
                seen[sign] += 1
                if seen[sign] > 1:  # shorter contexts count kinds of longer ones, not occurrences
                    break
            context = (*context, sign)[1 - ORDER :]
    longer = sorted((c for c in counts if len(c) > 1), key=lambda c: (len(c) > 2, -counts[c].total(), len(c), c))
    kept = {(), *((sign,) for sign in range(signs))}
    for context in sorted(longer[: _CELLS // signs], key=len):
        if context[1:] in kept and context[:-1] in kept:
            kept.add(context)
    contexts = sorted(kept, key=lambda context: (len(context), context))
    state = {context: number for number, context in enumerate(contexts)}
    longer_states = defaultdict(list)
    for context in contexts[1:]:
        longer_states[context[:-1]].append(context)

    chances = np.full((len(contexts), signs), 1 / signs, np.float32)
    following = np.zeros((len(contexts), signs), np.int32)
    for number, context in enumerate(contexts):
        shorter, seen = state[context[1:]], counts[context]
        total = seen.total()
        chances[number] = chances[shorter] * (_DISCOUNT * len(seen) / total if total else 1)
        following[number] = following[shorter]
        for sign, count in seen.items():
            chances[number, sign] += (count - _DISCOUNT) / total
        for extended in longer_states[context]:
            following[number, extended[-1]] = state[extended]
    last = np.array([context[-1] if context else 0 for context in contexts], np.int32)
    return SpellingModel(np.log(chances), following, last)
