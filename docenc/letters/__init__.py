"""Which shapes are the same letter.

Takes a book whose lines are set in prototypes; needs no words, metrics or language. `find_letters` gives each prototype
its `group`, and `doubts` says how sure that is. `faces` finds the types in which the letters are set, once
the words are known. `strips` draws lines, and `inheritance` takes readings from another volume.
"""

from docenc.letters.grouping import doubts, find_letters

__all__ = ["doubts", "find_letters"]
