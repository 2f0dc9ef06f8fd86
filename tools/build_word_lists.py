"""Rebuild the word lists in docenc/language/data.

    apt-get install collatinus tesseract-ocr tesseract-ocr-{grc,gle,san,syr,yid}
    python tools/build_word_lists.py

If the packages were only unpacked, with `dpkg -x`, give the folder that holds their `usr`.
"""

import argparse
import lzma
import math
from collections import Counter
from pathlib import Path

from greek import greek_words
from latin import latin_words
from tessdata import SOURCES, estimated_words

DATA = Path(__file__).parent.parent / "docenc" / "language" / "data"
MOST_WORDS = 250_000
BAND = 5
"""Frequencies are rounded to this many centibels: they are only estimates, and sorted words pack well."""


def write_list(counts: Counter[str], path: Path) -> None:
    """As wordfreq has its lists: line `n`, counted from 0, holds the words whose frequency is 10 ** (-n / 100)."""
    total = counts.total()
    bands: dict[int, list[str]] = {}
    for word, count in sorted(counts.items(), key=lambda item: (-item[1], item[0]))[:MOST_WORDS]:
        bands.setdefault(BAND * round(-100 * math.log10(count / total) / BAND), []).append(word)
    lines = (" ".join(sorted(bands.get(band, []))) + "\n" for band in range(max(bands) + 1))
    path.write_bytes(lzma.compress("".join(lines).encode()))
    print(f"{path}: {sum(map(len, bands.values())):,} words, {path.stat().st_size:,} bytes")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("root", nargs="?", type=Path, default=Path("/"))
    share = parser.parse_args().root / "usr" / "share"
    write_list(latin_words(share / "collatinus" / "data"), DATA / "la.txt.xz")
    write_list(greek_words(next(share.glob("tesseract-ocr/*/tessdata/grc.traineddata"))), DATA / "grc.txt.xz")
    for code, source in SOURCES.items():
        model = next(share.glob(f"tesseract-ocr/*/tessdata/{source.name}.traineddata"))
        write_list(estimated_words(source, model), DATA / f"{code}.txt.xz")
