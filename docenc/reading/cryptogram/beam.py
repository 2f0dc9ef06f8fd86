"""Read a page's lattice of shapes under the language model, keeping only the likeliest beginnings at each point.

This is a beam search with the forward-backward algorithm of hidden Markov models.
A hypothesis is a state of the spelling automaton together with a mode of the grammar. Hypotheses that meet are summed,
so a pass backwards gives each candidate reading of each shape its probability given the whole page.
"""

from typing import NamedTuple

import numpy as np

from docenc.language.spelling import END, Automaton, follow
from docenc.reading.cryptogram.signs import (
    AFTER_SENTENCE,
    AFTER_SPACE,
    CAPITAL,
    HYPHEN,
    IN_CAPITALS,
    MODES,
    SPACE,
    SignArrays,
)
from docenc.runtime.compiled import compiled, inlined

_WIDTH = 32
_FAINT = 1e-5
"""A hypothesis this much less likely than the best is dropped."""
_BROKEN = MODES
"""Added to the mode after a hyphen past which the word goes on."""
_SPAN = 2 * MODES
_BREAK_CHANCE = 0.03
"""The chance of a hyphen within a listed word, at a line's end."""
_INNER_HYPHEN = 2e-4
"""The same inside a line, as in *to-day* or *story-teller*."""
_SLOTS = 4096
_MOST_WAYS = 64
_JOINED, _SPACED = -1, -2


class Candidates(NamedTuple):
    """Arc `a` may be read as `sign[first[a]:first[a + 1]]`, each with the weight of its evidence."""

    first: np.ndarray
    sign: np.ndarray
    weight: np.ndarray


class Arcs(NamedTuple):
    """Shapes laid between nodes, sorted by `end`; those that end at node `n` are `first[n]:first[n + 1]`."""

    first: np.ndarray
    start: np.ndarray
    ends_line: np.ndarray
    joined: np.ndarray
    """For each node, the weight of the evidence that no space stands there."""
    spaced: np.ndarray


@inlined
def _step(
    words: Automaton,
    signs: SignArrays,
    state: int,
    step: int,
    weight: float,
    states: np.ndarray,
    weights: np.ndarray,
    at: int,
) -> int:
    """Append the states that one character leads to, from index `at`. Returns the next free index."""
    inner, mode = divmod(state, _SPAN)
    kind, in_word = signs.kind[step], mode <= IN_CAPITALS
    if kind <= CAPITAL or in_word:
        for choice in range(signs.letters.shape[1]):
            if not signs.letters[step, choice]:
                break
            target, chance = follow(words, inner, signs.letters[step, choice])
            after = mode
            if kind <= CAPITAL:
                chance *= signs.grammar[mode, kind]
                after = signs.next_mode[mode, kind]
            states[at], weights[at] = target * _SPAN + after, weight * chance * signs.letter_chances[step, choice]
            at += 1
    if kind > CAPITAL:
        chance = follow(words, inner, END)[1] if in_word else 1.0
        states[at] = words.start * _SPAN + signs.next_mode[mode, kind]
        weights[at] = weight * chance * signs.grammar[mode, kind] * signs.chance[step, int(mode >= AFTER_SPACE)]
        at += 1
    return at


@compiled
def _offer(
    offers: np.ndarray, offered: np.ndarray, at: int, state: int, source: int, candidate: int, arc: int, weight: float
) -> None:
    offers[at, 0], offers[at, 1], offers[at, 2], offers[at, 3], offered[at] = state, source, candidate, arc, weight


@compiled
def read_page(
    words: Automaton,
    signs: SignArrays,
    arcs: Arcs,
    candidates: Candidates,
    start: int,
    stop: int,
    posterior: np.ndarray,
    chosen: np.ndarray,
    spaces: np.ndarray,
    habits: np.ndarray,
    room: int,
) -> bool:
    """Read from node `start` to node `stop`.

    Fills in `posterior` for each candidate, `chosen` (an arc's candidate on the best path) and `spaces` (whether that
    path has a space at a node), and adds to `habits[mode, kind]`. Does nothing and returns False if `room`, the links
    to allow for each node, is too small.
    """
    layers = 2 * (stop - start + 1)  # for each node, the hypotheses before its gap and those after
    first, scale = np.zeros(layers + 1, np.int64), np.zeros(layers)
    state, mass = np.empty(layers * _WIDTH, np.int64), np.empty(layers * _WIDTH)
    links = np.empty((layers * room + 4 * _SLOTS, 4), np.int32)  # from, to, candidate, arc
    shares = np.empty(len(links))
    slots = np.zeros(_SLOTS, np.int64)
    new_state, new_mass, new_slot = np.empty(_SLOTS, np.int64), np.empty(_SLOTS), np.empty(_SLOTS, np.int64)
    renamed = np.empty(_SLOTS, np.int64)
    offers = np.empty((4 * _SLOTS, 4), np.int64)  # state, from, candidate, arc
    offered = np.empty(len(offers))
    ways, way_weights = np.empty(_MOST_WAYS, np.int64), np.empty(_MOST_WAYS)
    state[0], mass[0], first[1] = words.start * _SPAN + AFTER_SENTENCE, 1.0, 1
    linked = 0
    for layer in range(1, layers):
        node, count, best = start + layer // 2, 0, 0.0
        scale[layer] = scale[layer - 1]
        if layer % 2:
            for old in range(first[layer - 1], first[layer]):
                inner, mode = divmod(state[old], _SPAN)
                weight = 1.0 if mode >= _BROKEN else arcs.joined[node]
                _offer(offers, offered, count, inner * _SPAN + mode % _BROKEN, old, _JOINED, node, mass[old] * weight)
                count += 1
                if mode < _BROKEN and arcs.spaced[node] > 0:
                    chance = follow(words, inner, END)[1] if mode <= IN_CAPITALS else 1.0
                    _offer(
                        offers,
                        offered,
                        count,
                        words.start * _SPAN + signs.next_mode[mode, SPACE],
                        old,
                        _SPACED,
                        node,
                        mass[old] * chance * signs.grammar[mode, SPACE] * arcs.spaced[node],
                    )
                    count += 1
            for offer in range(count):
                best = max(best, offered[offer])
        else:
            for arc in range(arcs.first[node], arcs.first[node + 1]):
                source = 2 * (arcs.start[arc] - start) + 1
                rescale = np.exp(min(scale[source] - scale[layer], 200.0))
                for candidate in range(candidates.first[arc], candidates.first[arc + 1]):
                    sign = candidates.sign[candidate]
                    begin, end = signs.first[sign], signs.first[sign + 1]
                    hyphen = end == begin + 1 and signs.kind[begin] == HYPHEN
                    goes_on = _BREAK_CHANCE if arcs.ends_line[arc] else _INNER_HYPHEN
                    for old in range(first[source], first[source + 1]):
                        weight = mass[old] * rescale * candidates.weight[candidate]
                        if weight < best * _FAINT or count + _MOST_WAYS > len(offers):
                            continue
                        ways[0], way_weights[0] = state[old], weight
                        low, high = 0, 1
                        for step in range(begin, end):
                            free = high
                            for way in range(low, high):
                                if free < _MOST_WAYS - 6:
                                    free = _step(
                                        words, signs, ways[way], step, way_weights[way], ways, way_weights, free
                                    )
                            if free > high:
                                low, high = high, free
                        if hyphen and state[old] % _SPAN <= IN_CAPITALS:
                            ways[high], way_weights[high] = state[old] + _BROKEN, weight * goes_on
                            high += 1
                        for way in range(low, high):
                            if way_weights[way] >= best * _FAINT:
                                _offer(offers, offered, count, ways[way], old, candidate, arc, way_weights[way])
                                best = max(best, way_weights[way])
                                count += 1
        if not count:  # a node inside a glyph that is not to be cut
            first[layer + 1] = first[layer]
            continue
        # Sum the offers of each state.
        distinct = 1  # 0 marks a free slot
        for offer in range(count):
            if offered[offer] < best * _FAINT or distinct == _SLOTS // 2:
                offers[offer, 0] = -1
                continue
            slot = (offers[offer, 0] * 2654435761 >> 7) & (_SLOTS - 1)
            while slots[slot] and new_state[slots[slot]] != offers[offer, 0]:
                slot = (slot + 1) & (_SLOTS - 1)
            if not slots[slot]:
                slots[slot], new_state[distinct], new_mass[distinct], new_slot[distinct] = (
                    distinct,
                    offers[offer, 0],
                    1e-300,
                    slot,
                )
                distinct += 1
            new_mass[slots[slot]] += offered[offer]
            offers[offer, 0] = slots[slot]
        # Keep the best of them.
        top, floor = 0.0, best * _FAINT
        for new in range(1, distinct):
            top = max(top, new_mass[new])
        while distinct > _WIDTH and 2 * floor < top:
            above = 0
            for new in range(1, distinct):
                above += new_mass[new] >= floor
            if above <= _WIDTH:
                break
            floor = 2 * floor + 1e-300
        kept = first[layer]
        for new in range(1, distinct):
            slots[new_slot[new]], renamed[new] = 0, -1
            if new_mass[new] >= floor and kept < first[layer] + _WIDTH:
                state[kept], mass[kept], renamed[new] = new_state[new], new_mass[new] / top, kept
                kept += 1
        first[layer + 1] = kept
        scale[layer] += np.log(top)
        if linked + count > len(links):
            return False
        for offer in range(count):
            new = offers[offer, 0]
            if new >= 0 and renamed[new] >= 0:
                links[linked, 0], links[linked, 1] = offers[offer, 1], renamed[new]
                links[linked, 2], links[linked, 3] = offers[offer, 2], offers[offer, 3]
                shares[linked] = offered[offer] / new_mass[new]
                linked += 1
    _backward_pass(
        signs, candidates, state, mass, first[-2], first[-1], links[:linked], shares, posterior, chosen, spaces, habits
    )
    return True


@compiled
def _backward_pass(
    signs: SignArrays,
    candidates: Candidates,
    state: np.ndarray,
    mass: np.ndarray,
    last: int,
    count: int,
    links: np.ndarray,
    shares: np.ndarray,
    posterior: np.ndarray,
    chosen: np.ndarray,
    spaces: np.ndarray,
    habits: np.ndarray,
) -> None:
    """Hand the final hypotheses' probability back along the links, and follow the strongest of those."""
    belief, strongest = np.zeros(count), np.zeros(count, np.int64)
    total, here = 0.0, last
    for final in range(last, count):
        total += mass[final]
    for final in range(last, count):
        belief[final] = mass[final] / total
        if mass[final] > mass[here]:
            here = final
    for link in range(len(links) - 1, -1, -1):
        source, target, candidate = links[link, 0], links[link, 1], links[link, 2]
        flow = belief[target] * shares[link]
        belief[source] += flow
        if candidate >= 0:
            posterior[candidate] += flow
        if not strongest[target] or shares[link] > shares[strongest[target]]:
            strongest[target] = link
    while here:
        link = strongest[here]
        here, candidate = links[link, 0], links[link, 2]
        mode = state[here] % _SPAN
        if candidate >= 0:
            chosen[links[link, 3]] = candidate
            step = signs.first[candidates.sign[candidate]]
            if step < signs.first[candidates.sign[candidate] + 1] and state[links[link, 1]] % _SPAN < _BROKEN:
                habits[mode, signs.kind[step]] += 1
        elif candidate == _SPACED:
            spaces[links[link, 3]] = True
            habits[mode, SPACE] += mode < AFTER_SPACE
