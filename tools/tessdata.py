"""Word forms from Tesseract's language data, with estimated frequencies.

The lists have no counts. A language's commonest words are ranked below, and get Zipf's frequencies. Any other word
weighs more the shorter it is, and the more words of the list begin as it does.
"""

import subprocess
import tempfile
import unicodedata
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import regex

MOST_WORDS = 50_000
COMMON_SHARE = 0.35


@dataclass(frozen=True)
class Source:
    name: str
    """Tesseract's."""
    spelling: str
    """A pattern for the words that are kept."""
    commonest: str
    """In their rough order, from general knowledge of the language."""


SOURCES = {
    "ga": Source(
        "gle",
        "[abcdefghilmnoprstuáéíóú]+",
        """an a agus ar na i go ag le is sé bhí ní sin do de atá ach mar tá as sa ó nó leis seo níl é in féin chun raibh
        bhfuil faoi sí mé siad aon eile nach ina aige air iad gach má ann acu nuair cé ba gur bheith dá amach""",
    ),
    "sa": Source(
        "san",
        r"[\u0905-\u0939][\u0902\u0903\u0905-\u0939\u093d-\u0944\u0947\u0948\u094b-\u094d]*",
        """च न इति स तु एव हि वा अपि तत् ते यथा तथा तत्र तस्य मे यः सः सा इव तदा अथ यत् भवति अस्ति ततः तं किं यदि अत्र सर्वं
        तेन त्वं अहं मम नाम सह पुनः एवं इदं तस्मात् ये वै यदा सर्वे कृत्वा उवाच तव यस्य अस्य एतत् अतः स्यात् कथं तेषां""",
    ),
    "syr": Source(
        "syr",
        r"[\u0710\u0712-\u072c]+",
        """ܡܢ ܕܝܢ ܠܐ ܗܘ ܥܠ ܠܗ ܗܘܐ ܓܝܪ ܘܠܐ ܐܢܐ ܐܝܟ ܗܕܐ ܗܠܝܢ ܐܠܐ ܟܕ ܗܢܐ ܐܦ ܥܡ ܕܠܐ ܠܗܘܢ ܐܢܬ ܐܠܗܐ ܒܗ ܐܡܪ ܘܐܡܪ ܟܠ ܗܝ ܠܝ
        ܐܝܬ ܡܛܠ ܠܟ ܗܘܘ ܡܕܡ ܠܘܬ ܐܢ ܚܕ ܕܐܠܗܐ ܐܝܠܝܢ ܠܟܘܢ ܐܢܘܢ ܡܪܝܐ ܐܘ ܘܡܢ ܬܘܒ ܗܟܢܐ ܐܢܫ ܐܝܬܘܗܝ ܗܘܬ ܠܢ""",
    ),
    "yi": Source(
        "yid",
        r"[\u05d0-\u05ea\u05f0-\u05f2]+",
        """און די דער אין איז פון ער צו א האט ניט דעם זיך מיט אויף דאס וואס זי איך עס ווי זיין זיי געווען אז נישט
        האבן פאר אן אים מען אבער נאר מיר אויך שוין דו נאך ווען ביי וועט זענען איר אלע האב אזוי מיין דא זאל אדער""",
    ),
}


def listed(traineddata: Path) -> list[str]:
    """The words of a language's model."""
    with tempfile.TemporaryDirectory() as folder:
        prefix = f"{folder}/language."
        subprocess.run(["combine_tessdata", "-u", traineddata, prefix], check=True, capture_output=True)
        parts = [prefix + part for part in ("lstm-unicharset", "lstm-word-dawg", "words")]
        subprocess.run(["dawg2wordlist", *parts], check=True, capture_output=True)
        return Path(parts[-1]).read_text(encoding="utf-8").split()


def estimated_words(source: Source, traineddata: Path) -> Counter[str]:
    """Words in small letters and without vowel points, with their shares of running text."""
    plain = (regex.sub(r"[\p{Cf}\u0591-\u05c7\u0730-\u074a]", "", word) for word in listed(traineddata))
    spelling = regex.compile(source.spelling)
    words = {unicodedata.normalize("NFC", word.lower()) for word in plain if not word.isupper()}
    forms = sorted(word for word in words if len(word) > 2 and spelling.fullmatch(word))
    stems = Counter(word[:length] for word in forms for length in (3, 4, 5) if length <= len(word))
    rest = Counter({word: stems[word[:5]] ** 0.3 / max(len(word), 4) ** 3 for word in forms})
    rest = Counter(dict(rest.most_common(MOST_WORDS)))
    common = Counter({word: 1 / (rank + 2) for rank, word in enumerate(source.commonest.split())})
    shares: Counter[str] = Counter()
    for part, share in ((common, COMMON_SHARE), (rest, 1 - COMMON_SHARE)):
        total = part.total()
        shares.update({word: share * weight / total for word, weight in part.items()})
    return shares
