"""Check a book against its scans. Takes both; gives the glyphs and pages that differ.

`comparing` measures each glyph's ink, `swaps` weighs the evidence that it is another letter, and `sheets` shows it.
"""

from docenc.verification.comparing import verify

__all__ = ["verify"]
