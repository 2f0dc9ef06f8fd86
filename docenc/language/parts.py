"""A word as the parts that are printed, in the order in which they stand; and from those back to typing order.

A syllable such as Devanagari र्कि is typed r, virama, k, i, and printed i, k, r. Its parts recur in many others,
so a reader that learns parts can read a syllable that was never typed. The orders are those of OpenType's Indic
shaping model, from Unicode's syllabic and positional categories and from `scripts`.
"""

import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache

import regex

from docenc.language.scripts import Script, script_of

_JOINER = "\N{ZERO WIDTH JOINER}"
_NON_JOINER = "\N{ZERO WIDTH NON-JOINER}"
_VIRAMA = r"[\p{InSC=Virama}\p{InSC=Invisible_Stacker}]"
_CONSONANT = r"\p{InSC=Consonant}\p{InSC=Nukta}?"
_LINK = regex.compile(rf"({_JOINER}?{_VIRAMA}{_JOINER}?)({_CONSONANT})")
_HEAD = regex.compile(r"(?s).\p{InSC=Nukta}?")
_TAIL = regex.compile(rf"[\p{{M}}{_JOINER}{_NON_JOINER}]*")
_CLUSTER = regex.compile(r"\X")
_LEFT = regex.compile(r"(?=\p{M})\p{InPC=Left}")
_LAST = regex.compile(r"[\p{InSC=Bindu}\p{InSC=Visarga}]")
_HALF_FORM = regex.compile(rf"{_CONSONANT}{_VIRAMA}{_JOINER}?")
_SUBJOINED = regex.compile(rf"{_VIRAMA}{_CONSONANT}")
_BARE_VIRAMA = regex.compile(_VIRAMA)
_JOINS_NEXT = regex.compile(r"[\p{Joining_Type=D}\p{Joining_Type=C}]")
_JOINS_LAST = regex.compile(r"\p{M}*[\p{Joining_Type=D}\p{Joining_Type=R}\p{Joining_Type=C}]")


@lru_cache(maxsize=1 << 16)
def printed_parts(word: str) -> tuple[str, ...]:
    """A letter that joins the next has another shape, and so is another part: it ends in a zero width joiner.

    >>> printed_parts("कर्मिणः")
    ('क', 'ि', 'म', 'र्', 'ण', 'ः')
    """
    word, parts, at = unicodedata.normalize("NFC", word), list[str](), 0
    while at < len(word):
        script = script_of(word[at])
        if not script.stacks:
            parts.append(_CLUSTER.match(word, at)[0])
            at += len(parts[-1])
            continue
        consonants, links = [_HEAD.match(word, at)[0]], []
        at += len(consonants[0])
        while script.conjuncts and (link := _LINK.match(word, at)):
            links.append(link[1])
            consonants.append(link[2])
            at = link.end()
        if _JOINS_NEXT.match(consonants[0]) and _JOINS_LAST.match(word, at):
            consonants[0] += _JOINER
        tail = _TAIL.match(word, at)[0]
        at += len(tail)
        parts += _arranged(script, consonants, links, spelling(unicodedata.normalize("NFD", tail)))
    return tuple(part for part in parts if spelling(part))


def _arranged(script: Script, consonants: list[str], links: list[str], marks: str) -> list[str]:
    """One syllable's parts. `links` are the viramas between its consonants."""
    reph = []
    if links and consonants[0] == script.reph and _JOINER not in links[0]:
        reph, consonants, links = [consonants[0] + links[0]], consonants[1:], links[1:]
    subjoined: list[str] = []
    while links and script.subjoined and regex.match(f"[{script.subjoined}]", consonants[-1]):
        subjoined.insert(0, spelling(links.pop()) + consonants.pop())
    halves = [consonant + link.lstrip(_JOINER) for consonant, link in zip(consonants, links)]
    left, early, late, last = (list[str]() for _ in range(4))
    for mark in marks:
        kind = left if _LEFT.match(mark) else early if mark in script.before_subjoined else late
        (last if reph and _LAST.match(mark) else kind).append(mark)
    return [*left, *halves, consonants[-1], *early, *subjoined, *late, *reph, *last]


def spelling(part: str) -> str:
    """A part's characters, without what only tells its shape."""
    return part.replace(_JOINER, "").replace(_NON_JOINER, "")


def printed_spelling(word: str) -> str:
    """The word as a reader of parts meets it."""
    return spelling("".join(printed_parts(word)))


def syllables(parts: Sequence[str]) -> Iterator[tuple[int, str]]:
    """A word's syllables: how many of the parts each has, and its text in typing order and normal form.

    >>> list(syllables(printed_parts("कर्मिणः")))
    [(1, 'क'), (3, 'र्मि'), (2, 'णः')]
    """
    start = 0
    for end in range(1, len(parts) + 1):
        following = parts[end] if end < len(parts) else ""
        if not following or _begins(parts[end - 1], following):
            ahead = next((part for part in parts[end:] if not _LEFT.match(part)), "")
            yield end - start, _typed(parts[start:end], ahead)
            start = end


def _is_reph(part: str) -> bool:
    return len(part) == 2 and part[0] == script_of(part[0]).reph and bool(_HALF_FORM.fullmatch(part))


def is_mark(part: str) -> bool:
    return unicodedata.category(part[0])[0] == "M"


def _is_open(part: str) -> bool:
    """Whether the syllable's main consonant is still to come."""
    half = script_of(part[0]).conjuncts and _HALF_FORM.fullmatch(part) and not _is_reph(part)
    return bool(half or _LEFT.match(part))


def _begins(before: str, part: str) -> bool:
    if part.isascii() or before == " ":
        return True
    if _LEFT.match(part):
        return not _LEFT.match(before)
    return not (is_mark(part) or _is_reph(part) or _is_open(before))


def _typed(parts: Sequence[str], ahead: str) -> str:
    """`ahead` is the next syllable's first consonant."""
    if len(parts) == 1:
        return spelling(parts[0])
    reph = [part for part in parts if _is_reph(part)][:1]
    consonants = [part for part in parts if not is_mark(part) and not _is_reph(part)]
    consonants[-1:] = map(spelling, consonants[-1:])
    subjoined = [part for part in parts if _SUBJOINED.fullmatch(part)]
    marks = [part for part in parts if is_mark(part) and part not in subjoined]
    script = script_of(parts[0][0])
    if subjoined and consonants == [script.reph]:  # or it would be printed as a reph
        consonants.append(_JOINER)
    if script.conjuncts and marks and _BARE_VIRAMA.fullmatch(marks[-1]) and regex.match(_CONSONANT, ahead):
        marks.append(_NON_JOINER)  # or the two would be printed as a conjunct
    return unicodedata.normalize("NFC", "".join([*reph, *consonants, *subjoined, *marks]))
