"""Rebuild the specimen fonts in docenc/language/data/fonts, from which a reader first learns a joined script.

    apt-get install fonts-{hosny-amiri,sil-scheherazade,noto-core,gfs-gazis,gfs-porson,ancient-scripts}
    python tools/build_fonts.py

If the packages were only unpacked, with `dpkg -x`, give the folder that holds their `usr`.
"""

import argparse
import io
import lzma
from pathlib import Path

from fontTools import subset
from fontTools.ttLib import TTFont

from docenc.language.scripts import FONTS, specimen_names

GREEK = [*range(0x20, 0x41), 0xB7, *range(0x370, 0x400), *range(0x1F00, 0x2000), 0x2019]


def greek_only(path: Path) -> bytes:
    """For George Douros's large fonts, which may be changed. Those under the Open Font License are left whole."""
    font, stream = TTFont(path, recalcTimestamp=False), io.BytesIO()
    cutter = subset.Subsetter(subset.Options(layout_features=["*"], hinting=False))
    cutter.populate(unicodes=GREEK)
    cutter.subset(font)
    font.save(stream)
    return stream.getvalue()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("root", nargs="?", type=Path, default=Path("/"))
    installed = parser.parse_args().root / "usr" / "share" / "fonts"
    FONTS.mkdir(exist_ok=True)
    for name in specimen_names():
        path = next(installed.glob(f"**/{name}*.[ot]tf"))
        data = greek_only(path) if path.parent.name == "ancient-scripts" else path.read_bytes()
        print(name, (FONTS / f"{name}.xz").write_bytes(lzma.compress(data)), "bytes")
