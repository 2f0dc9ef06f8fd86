"""What only the whole book can tell. Takes a book whose lines hold glyphs; gives it words, styles and roles.

`find_structure` judges by the shapes alone, and `revise_structure` judges again once there are readings. Both measure
each line (`rows`), gather a page's lines into columns (`areas`), give the roles from the surest on (`roles`), and then
mark `paragraphs`, `hyphens`, scene breaks (`pauses`) and the links to `notes`. No other folder writes any of these.
"""

from docenc.structure.judging import find_structure, revise_structure, running

__all__ = ["find_structure", "revise_structure", "running"]
