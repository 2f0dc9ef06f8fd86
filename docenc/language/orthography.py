"""Old spelling: how printers departed from today's word lists, and which of those habits one book has.

The ways are listed here, so that a misreading can never pass for a spelling. Whether a book takes a way, and how
often, is learnt from its words.
"""

import operator
import re
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import compress, islice
from typing import NamedTuple

import numpy as np

from docenc.language.lexicon import Lexicon, main_script, normalised
from docenc.language.tags import SCRIPT

# Each rule is `today>then`: a regular expression and its replacement, in which V is any vowel and C any consonant.
# A final ! marks one that is allowed for from the start, as it changes what a whole letter seems to be.
# They apply in order, so those that change accents and endings come before those that exchange u and v.
_OF_LANGUAGE = {
    "fr": r"""(?<=..)ai(?=s$|t$|ent$|ss|[st]e?s$|tre$|ble)>oi (?<=..)aî>oî é(?=[tpcmq]|ve)>es (?<=^d)é>es ê>es î>is ô>os
        â>as û>us (?<=^[nv]o)t(?=re)>st és$>ez (?<=[ae]n)ts$>s (?<=V)it(?=e?s?$)>ict (?<=[aeo]u)(?=[xtcp])>l (?<=u)n$>ng
        ^s(?=av|ai[st]$|ach)>sç (?<=co)nn>gn (?<=C)[uû](?=e?s?$|[tr])>eu (?<=[eoi])v(?=[or])>bv (?<=^a)(?=[vj])>d
        (?<=^su)j>bj an>en en(?=C)>an è>é [éèê](?=.)>e é$>e é(?=e|s$)>e [àâ]>a [ùû]>u [îï]>i ô>o ç>c (?<=[tlfeo])s$>z!
        qu>cqu ^(?=[Vh]..)>l ^(?=[Vh].)>d ^(?=V.)>qu ^(?=V.)>n ^(?=V.)>s ^(?=e[sn])>c ^(?=V.)>m ^(?=a[iuv])>j""",
    "de": r"""^t(?=V|r)>th (?<=V|r)t(?=$|e|ig|h?um)>th (?<=[lnr])k>ck (?<=ei|au|eu)k>ck (?<=[lnr])z>tz! (?<=ei|eu)z>tz
        ck>kk k(?=[aoulrt])>c z(?=[ei])>c (?<=[nlr])d$>dt (?<=V|n)t$>dt (?<=V)s$>ss! (?<=V)s(?=C)>ss nis$>niss
        (?<=[ua]m)(?=$|t|l|s)>b (?<=V)h(?=[lmnr])> (?<=[aeo])(?=[lmnr](?:e|$))>h ie(?=r[et])>i ie>i (?<=C)i(?=[bnd])>ie
        ä>e e>ä ^ü>u ü>i i>ü (?<=[ae])u>w (?<=[ae]u)(?=e)>w ei>ai (?<=[nlrpu])f(?!f)>ff! (?<=C)(?=s?t$)>e (?<=C)e$> ee>e
        aa>a""",
    "en": r"""y$>ie (?<=C)$>e (?<=C)(?=s$)>e (?<=..i)c$>ck (?<=..)or(?=s?$)>our (?<=C)ed$>'d (?<=C)ed$>t ^en>in ^in>en
        ness$>nes (?<=C)e$>ee (?<=..)s$>th ea>e ee>ea (?<=a)(?=n[cdgt])>u ou>ow ow>ou ow>ew (?<=V)s(?=e|ing)>z
        c(?=e)>s""",
    "la": r"^v>u! ae>e oe>e ae>oe (?<=C|V)t(?=iV)>c (?<=V)h(?=i)>ch m(?=qu|d)>n ^c(?=ar)>ch (?<=^ex)s> (?<=m)(?=n)>p",
    "nl": r"""aa>ae ij>y ij>i s$>sch (?<=V)s(?=en?$)>sch g(?=e|$|t)>gh ^z>s z>s k>ck ^k>c kw>qu d$>dt d$>t ui>uy
        ch(?=t)>g e(?=CV)>ee o(?=CV)>oo""",
    "da": r"å>aa æ>e ø>ö (?<=[kg])(?=[eæø])>j nn>nd ll>ld ks>x kv>qv (?<=V)j>i (?<=[eiu])(?=C$)>e",
    "nb": r"å>aa e>æ ø>ö nn>nd ll>ld ks>x kv>qv (?<=V)t>d (?<=V)k>g (?<=V)p>b v$>f øy>øi",
    "sv": r"(?<=V|l|r)v(?=V)>fv v$>f ^v>hv v>w ä>e e>ä kv>qv tt$>dt t$>dt å>o",
    "es": r"j>x z>ç c(?=[ei])>z c(?=[ei])>ç b>v v>b cu(?=V)>qu ^h> ^(?=V)>h á>a é>e í>i ó>o ú>u ^a$>á f>ph",
    "it": r"z+(?=i[aeo])>t ^(?=[aou])>h ^e$>et à>a [èé]>e ì>i ò>o ù>u é>è i$>j",
    "pt": r"f>ph ão$>am am$>ão (?<=V)s(?=V)>z (?<=V)t>ct ^(?=[eu])>h ais$>aes á>a [éê]>e í>i [óô]>o ú>u",
    "cs": r"v>w j>g í>j ou>au š>ss",
    "pl": r"j>y j>i ó>o e>é a>á",
    "hu": r"c(?![sz])>cz cs>ts í>i ú>u ű>ü ő>ö",
    "ru": r"""ё>е ого$>аго его$>яго (?<=[жшчщ])его$>аго ые$>ыя ие$>ия (?:(?<=^бе)|(?<=^ра)|(?<=^во)|(?<=^и))с(?=C)>з
        ^ее$>ея""",
    "bg": r"(?<=C)$>ь я>е",
}
_DOUBLED = " ".join(f"(?<=V){c}(?!{c})>{c}{c} {c}{c}>{c}" for c in "cflmnprst")
_OF_SCRIPT = {
    "LATIN": rf"""{_DOUBLED} t(?!h)>th ii>ij i$>y! (?<=[aeou])i>y (?<=C)i(?=.)>y y>i
        j>i! ^i>j ^u>v! (?<=.)v>u! ^v>u""",
    "CYRILLIC": "(?<=C)$>ъ!",
}
_CLASSES = {"V": "aeiouyàâäéèêëîïôöùûüåæø", "C": "bcdfghjklmnpqrstvwxzбвгджзклмнпрстфхцчшщ"}

_COMMON = 8000
"""Habits are measured on this many of the language's commonest words."""
_RARER = 10
"""A form is no evidence for a habit unless the word that it would come from is this many times as common."""
_FEWEST_WORDS = 3
"""A habit shows in this many different words,"""
_FEWEST_USES = 8
"""or else this many times."""
_SELDOM = 0.04
"""The least rate of a habit. Below it, misreadings would pass for one."""
_ALWAYS = 0.97
"""The greatest."""
_AT_FIRST = 0.2
"""The rate of a habit that is allowed for from the start."""
_FORGOTTEN = 0.1
"""A spelling that is left with less than this of the rarest word's share is dropped."""
_GROWTH = 1.6
"""A respelt lexicon has at most this many times as many words."""
_MOST_SPELLINGS = 2000


class Habit(NamedTuple):
    today: re.Pattern[str]
    then: str
    rate: float
    """The share of the words that could be spelt so that are."""


DOUBLE_V = Habit(re.compile("w"), "vv", 0.0)
"""Searched for but never learnt, since a w that has lost its hairlines would pass for the habit."""


@cache
def _rules(language: str | None, script: str) -> list[Habit]:
    """Each with the rate at which it is allowed for from the start."""
    rules = []
    for rule in dict.fromkeys(f"{_OF_LANGUAGE.get(language or '', '')} {_OF_SCRIPT.get(script, '')}".split()):
        today, then = rule.rstrip("!").rsplit(">", 1)
        today = today.replace("[Vh]", f"[{_CLASSES['V']}h]")
        today = re.sub("[VC]", lambda name: f"[{_CLASSES[name[0]]}]", today)
        rules.append(Habit(re.compile(today, re.MULTILINE), then, _AT_FIRST * rule.endswith("!")))
    return rules


def _changed(words: list[str], today: re.Pattern[str], then: str) -> Iterator[tuple[str, str]]:
    """The words that a rule changes, each with its old form. One pass over all the words is far the quickest."""
    olds = today.sub(then, "\n".join(words)).split("\n")
    return compress(zip(words, olds), map(operator.ne, words, olds))


def _apply(lexicon: Lexicon, habit: Habit, floor: float) -> None:
    today, then, rate = habit
    for word, old, moved in [(word, old, rate * lexicon[word]) for word, old in _changed(list(lexicon), today, then)]:
        lexicon[word] -= moved
        if old and (moved > floor or rate > 0.5):
            lexicon[old] = lexicon.get(old, 0.0) + moved
        if lexicon[word] < _FORGOTTEN * floor:
            del lexicon[word]


def likely_habits(language: str | None) -> list[Habit]:
    """Those to allow for before anything is known. Without them a y that ends *luy* would be taken for an i."""
    return [habit for habit in _rules(language, SCRIPT.get(language or "", "LATIN")) if habit.rate]


def learn_habits(words: Mapping[str, int], lexicon: Lexicon, language: str | None) -> list[Habit]:
    """The habits that a book's folded words show, against the language's lexicon.

    >>> lexicon = {"und": 0.4, "uns": 0.3, "unter": 0.2, "von": 0.1}
    >>> [habit.then for habit in learn_habits({"vnd": 9, "vns": 2, "von": 4}, lexicon, "de")]
    ['v']
    """
    common = dict(islice(lexicon.items(), _COMMON))
    floor = min(common.values(), default=0.0) / 2
    # Only a word that the lexicon hardly expects can be an old form, and most books have few.
    total, habits = sum(words.values()), []
    odd = {word: count for word, count in words.items() if count > _RARER * total * lexicon.get(word, 0.0)}
    listed = list(common)
    for today, then, _ in _rules(language, main_script(lexicon)):
        pairs = [(word, old) for word, old in _changed(listed, today, then) if old in odd or word in words]
        olds = {
            old for word, old in pairs if old in odd and common[word] > _RARER * common.get(old, lexicon.get(old, 0))
        }
        olds = {old for old in olds if len(old) > 2}
        if len(olds) < _FEWEST_WORDS and sum(words[old] for old in olds) < _FEWEST_USES:
            continue
        # A word that recurs is one decision of the compositor's, more or less.
        taken = np.sqrt(sorted(words[old] for old in olds)).sum()
        passed = np.sqrt([words.get(word, 0) for word, _ in pairs]).sum()
        if (rate := taken / (taken + passed + 1)) >= _SELDOM:
            habits.append(Habit(today, then, min(float(rate), _ALWAYS)))
            _apply(common, habits[-1], floor)
            listed = list(common)
    return habits


def respelt(lexicon: Lexicon, habits: list[Habit]) -> Lexicon:
    """The lexicon as a printer with these habits would have spelt it."""
    if not habits:
        return lexicon
    words, floor = dict(lexicon), min(lexicon.values())
    for habit in habits:
        _apply(words, habit, floor)
    return dict(islice(normalised(words).items(), int(_GROWTH * len(lexicon))))


def old_spellings(word: str, habits: list[Habit]) -> set[str]:
    """Every way in which a printer with these habits might spell a folded word, today's included."""
    forms = {word}
    for today, then, _ in habits:
        for form in sorted(forms)[:_MOST_SPELLINGS]:
            forms.add(today.sub(then, form))
            forms.update(form[: found.start()] + then + form[found.end() :] for found in today.finditer(form))
    return forms
