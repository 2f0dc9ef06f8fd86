"""From a page's ink to figures, blocks, lines and glyphs; and, once the alphabet is known, to words and roles."""

from docenc.layout.page import analyse_page
from docenc.layout.structure import find_structure

__all__ = ["analyse_page", "find_structure"]
