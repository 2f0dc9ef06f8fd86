"""One page at a time. Takes a page of ink; gives its figures, blocks, lines and glyphs."""

from docenc.layout.analysis import analyse_page

__all__ = ["analyse_page"]
