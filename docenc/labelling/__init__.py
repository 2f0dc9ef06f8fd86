"""Readings from what users already have.

Takes a book, and typed pages, one text of the whole, OCR output or a table of labels; gives the book its readings.
"""

from docenc.labelling.applying import Labelling, label

__all__ = ["Labelling", "label"]
