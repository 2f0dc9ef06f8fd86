import re
from collections import Counter

import numpy as np
import pytest

from docenc.language.lexicon import language_lexicon
from docenc.language.orthography import learn_habits, likely_habits, respelt
from docenc.language.tags import LANGUAGES


def some_words(language):
    lexicon = language_lexicon(language, 4000)
    return lexicon, " ".join(np.random.default_rng(1).choice(list(lexicon), 3000, p=list(lexicon.values())))


def test_a_books_habits_respell_words_that_it_has_not_used():
    lexicon, text = some_words("de")
    words = Counter(re.sub(r"\bu", "v", re.sub("(?<=[lnr])k", "ck", text)).replace("vnterschied", "").split())
    old = respelt(lexicon, learn_habits(words, lexicon, "de"))
    assert old["vnterschied"] > 3 * old["unterschied"] and old["starck"] > old["stark"]
    assert "thun" not in old and sum(old.values()) == pytest.approx(1)


def test_a_modern_book_has_no_habits_and_nor_do_misreadings():
    lexicon, text = some_words("en")
    assert learn_habits(Counter(text.split()), lexicon, "en") == []
    assert learn_habits(Counter(text.replace("h", "b").split()), lexicon, "en") == []
    assert learn_habits(Counter(text.replace("w", "vv").split()), lexicon, "en") == []


def test_every_languages_rules_compile():
    assert [code for code in LANGUAGES if likely_habits(code)][:3] == ["bg", "ca", "cs"]
