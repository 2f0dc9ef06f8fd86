"""Latin word forms and their frequencies, from the lemmas and inflection tables of Collatinus.

Collatinus counts lemmas, not forms. A lemma's count is shared among its forms by how common each case, tense and
person is in prose and verse at large.
"""

import copy
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

_CASES = [85, 4, 91, 48, 17, 89, 26, 2, 59, 21, 10, 32]
"""Thousands of nouns in each case, singular then plural, rounded from Collatinus's `tags.la`."""
_PERSONS = [0.12, 0.08, 0.52, 0.04, 0.015, 0.225]
_ACTIVE_TENSES = [0.27, 0.04, 0.035, 0.14, 0.02, 0.012, 0.06, 0.035, 0.012, 0.015]
_PASSIVE_TENSES = [0.04, 0.006, 0.003, 0.01, 0.007]
_ENCLITICS = {"que": 0.02, "ve": 0.0006, "ne": 0.0006}
"""The share of a word's uses that have each."""
_RARE_LEMMA = 0.15
"""The count given to a lemma of the extended lexicon, which the counted texts never use."""
_LATER_VARIANT = 0.1
"""The weight of a second spelling or ending, against the first."""
_AS_COMMON = {"ab"}
"""Second spellings of a lemma that are as common as the first."""
_NEGLIGIBLE = 0.004
"""A form's expected count, in 1.4 million words."""


@dataclass
class Paradigm:
    stems: dict[int, str] = field(default_factory=dict)
    """How each stem is made from the lemma: `K` for unchanged, or letters to drop and letters to add."""
    endings: dict[int, list[tuple[int, str, float]]] = field(default_factory=dict)
    """For each of Collatinus's numbered forms: stem, ending and weight."""
    suffixes: list[str] = field(default_factory=list)


def _lines(path: Path) -> Iterator[str]:
    for line in path.read_text(encoding="utf-8").splitlines():
        plain = "".join(c for c in unicodedata.normalize("NFD", line.split("!")[0]) if not unicodedata.combining(c))
        if plain.strip():
            yield plain.strip().replace("у", "y")  # a short y is typed with the Cyrillic letter


def _numbers(ranges: str) -> list[int]:
    ends = [part.split("-") for part in ranges.split(",")]
    return [number for end in ends for number in range(int(end[0]), int(end[-1]) + 1)]


def _form_shares() -> dict[int, float]:
    """The share of each numbered form: nouns from 1, adjectives from 13, verbs from 121."""
    cases = [count / sum(_CASES) for count in _CASES]
    shares = dict(enumerate(cases, 1))
    declined = {13: 0.9, 49: 0.05, 85: 0.05, 189: 0.04, 225: 0.006, 303: 0.13, 339: 0.018, 375: 0.13}
    for first, share in declined.items():
        shares |= {first + place: share * cases[place % 12] / 3 for place in range(36)}
    for first, tenses in ((121, _ACTIVE_TENSES), (267, _PASSIVE_TENSES)):
        shares |= dict(enumerate((tense * person for tense in tenses for person in _PERSONS), first))
    shares |= {181: 0.015, 182: 0.003, 187: 0.1, 188: 0.012, 302: 0.02, 416: 1.0}
    return defaultdict(lambda: 3e-4, shares)


def _paradigms(path: Path) -> dict[str, Paradigm]:
    paradigms: dict[str, Paradigm] = {}
    macros: dict[str, str] = {}
    name = ""
    for line in _lines(path):
        if line.startswith("$"):
            macro, endings = line[1:].split("=")
            macros[macro] = endings
            continue
        key, *values = line.split(":")
        if key == "modele":
            name = values[0]
            paradigms[name] = Paradigm()
        elif key == "pere":
            paradigms[name] = copy.deepcopy(paradigms[values[0]])
        elif key == "R":
            paradigms[name].stems[int(values[0])] = values[1]
        elif key == "sufd":
            paradigms[name].suffixes.append(values[0])
        elif key == "abs":
            for number in _numbers(values[0]):
                paradigms[name].endings.pop(number, None)
        elif key in ("des", "des+"):
            cells = re.sub(
                r"(\w*)\$(\w+)", lambda m: re.sub(r"[^;,]+", m[1] + r"\g<0>", macros[m[2]]), values[2]
            ).split(";")
            for place, number in enumerate(_numbers(values[0])):
                kept = paradigms[name].endings.get(number, []) if key == "des+" else []
                for ending in cells[min(place, len(cells) - 1)].split(","):
                    rare = 0.1 if ending[-1:].isdigit() else 1.0  # a digit marks an archaic ending
                    kept.append((int(values[1]), ending.strip("-0123456789"), rare * (_LATER_VARIANT if kept else 1)))
                paradigms[name].endings[number] = kept
    return paradigms


def _stem(lemma: str, rule: str) -> str | None:
    if rule in ("K", "-"):
        return lemma if rule == "K" else None
    drop, _, add = rule.partition(",")
    return lemma[: max(len(lemma) - int(drop), 0)] + add.strip("0")


def _forms(lemma: str, paradigm: Paradigm, given: list[str]) -> dict[int, list[tuple[str, float]]]:
    stems = {number: [stem] for number, rule in paradigm.stems.items() if (stem := _stem(lemma, rule)) is not None}
    stems |= {number: stem.split(",") for number, stem in enumerate(given, 1) if stem}
    return {
        number: [
            (stem + ending + suffix, weight * (_LATER_VARIANT if place else 1))
            for which, ending, weight in endings
            for place, stem in enumerate(stems.get(which, []))
            for suffix in paradigm.suffixes or [""]
        ]
        for number, endings in paradigm.endings.items()
    }


def latin_words(data: Path) -> Counter[str]:
    """Forms with their expected counts, spelt with v and without j. `data` is Collatinus's folder of that name."""
    paradigms, shares = _paradigms(data / "modeles.la"), _form_shares()
    irregular = defaultdict(list)
    for line in _lines(data / "irregs.la"):
        form, key, numbers = line.split(":")
        irregular[key].append((form, _numbers(numbers)))
    counts: Counter[str] = Counter()
    for name, scale in (("lemmes.la", 1.0), ("lem_ext.la", _RARE_LEMMA)):
        for line in _lines(data / name):
            head, model, first, second, _, count = (line + "|" * 5).split("|")[:6]
            key, _, spellings = head.partition("=")
            for place, lemma in enumerate((spellings or key).split(",") if model in paradigms else []):
                forms = _forms(lemma.strip("0123456789"), paradigms[model], [first, second])
                for form, numbers in irregular[key] if not place else []:
                    for number in numbers:
                        forms[number] = [(form.strip("*"), 1.0), *([] if "*" in form else forms.get(number, []))]
                total = sum(shares[number] * weight for number, ways in forms.items() for _, weight in ways)
                uses = scale * int(count or 1) * (0.02 if place and lemma not in _AS_COMMON else 1)
                for number, ways in forms.items():
                    for form, weight in ways:
                        if (expected := uses * shares[number] * weight / total) > _NEGLIGIBLE:
                            counts[form.lower().replace("j", "i")] += expected
    _add_variants(counts, data)
    return Counter({word: count for word, count in counts.items() if re.fullmatch("[a-z]+", word)})


def _add_variants(counts: Counter[str], data: Path) -> None:
    """Assimilated prefixes, contracted perfects and enclitics."""
    prefixes = dict(line.split(":") for line in _lines(data / "assimilations.la"))
    contractions = {full: short for short, full in (line.split(":") for line in _lines(data / "contractions.la"))}
    prefix = re.compile("|".join(sorted(prefixes, key=len, reverse=True)))
    ending = re.compile(f"(?:{'|'.join(full for full in contractions if full[1] == 'v')})$")
    for word, count in list(counts.items()):
        if found := prefix.match(word):
            counts[prefixes[found[0]] + word[found.end() :]] += count
        if count > 0.01 and (found := ending.search(word)):
            counts[word[: found.start()] + contractions[found[0]]] += count / 2
    for word, count in list(counts.items()):
        if count > 0.5 and len(word) > 2 and not word.endswith("que"):
            for enclitic, share in _ENCLITICS.items():
                counts[word + enclitic] += share * min(count, 300)  # particles seldom take one
