"""Which shapes are the same letter. Takes a book's prototypes; gives descriptors, groups and pictures of lines."""

from docenc.letters.grouping import doubts, find_letters

__all__ = ["doubts", "find_letters"]
