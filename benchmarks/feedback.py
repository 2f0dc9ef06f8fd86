"""How many prototypes cutting and joining save: python benchmarks/feedback.py BOOK_FOLDER..."""

import sys
from functools import partial
from pathlib import Path
from unittest.mock import patch

from docenc import Workers, facts, pipeline


def main() -> None:
    print("| Book | Prototypes without | with | Used once without | with |\n|---|--:|--:|--:|--:|")
    for book in map(Path, sys.argv[1:]):
        results = []
        for feedback in (False, True):
            with Workers() as workers, patch.object(pipeline, "extract", partial(pipeline.extract, feedback=feedback)):
                results.append(facts(pipeline.encode(book / "pages", workers=workers)))
        cells = (f"{result[name]:,}" for name in ("prototypes", "prototypes_used_once") for result in results)
        print(f"| {book.name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
