"""How far to believe what was read: of the book as a whole, and of each glyph."""

from dataclasses import dataclass

import numpy as np

from docenc.reading.languages import Vocabulary
from docenc.reading.learning import Learner
from docenc.reading.lexicon import LANGUAGES


@dataclass(frozen=True, slots=True)
class Verdict:
    known: float
    trust: float
    warning: str | None


def judge(learner: Learner, vocabulary: Vocabulary, fonts_help: bool) -> Verdict:
    known = learner.path.known
    return Verdict(float((known > 0).sum() / max((known >= 0).sum(), 1)), 1.0, None)


def confidences(learner: Learner, verdict: Verdict) -> np.ndarray:
    return learner.path.chances
