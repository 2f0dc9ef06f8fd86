"""The most that docenc takes. Each limit is checked against a header, before the memory is spent."""

from docenc.scans.scan import Unreadable

MAX_PIXELS = 400_000_000
MAX_SIDE = 65_000
"""JPEG, in which figures are kept, ends just above this."""
MAX_PAGES = 100_000
"""In one TIFF or PDF, and files in one archive."""
MAX_MEMBER_BYTES = 1_500_000_000
"""Room for the largest page in uncompressed colour."""
MAX_ARCHIVE_BYTES = 64_000_000_000

TOO_MANY_PIXELS = f"the limit is {MAX_PIXELS // 10**6} megapixels a page, and {MAX_SIDE:,} pixels a side"


def check_size(width: int, height: int) -> None:
    if width * height > MAX_PIXELS or max(width, height) > MAX_SIDE:
        raise Unreadable(f"measures {width:,} by {height:,} pixels; {TOO_MANY_PIXELS}")
    if min(width, height) < 1:
        raise Unreadable("has no pixels")


def check_count(count: int, things: str) -> None:
    if count > MAX_PAGES:
        raise Unreadable(f"holds more than the limit of {MAX_PAGES:,} {things}")
