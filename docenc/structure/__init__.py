"""What only the whole book can tell. Takes a book whose lines hold glyphs; gives it words, paragraphs and roles."""

from docenc.structure.finding import find_structure, revise_structure

__all__ = ["find_structure", "revise_structure"]
