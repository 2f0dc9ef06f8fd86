"""Clean type. Takes a book; gives a second one, in which each letter has one outline for each face and size.

This is the one place where the look of a book may change.
"""

from docenc.restoring.restoration import restore

__all__ = ["restore"]
