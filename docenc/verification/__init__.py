"""Check a book against its scans. Takes both; gives the glyphs and pages that differ."""

from docenc.verification.comparing import verify

__all__ = ["verify"]
