"""Bitmaps to outlines, outlines to fonts, and outlines back to pixels."""
