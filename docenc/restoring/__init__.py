"""Clean type. Takes a book; gives a second one, in which each letter has one outline for each face and size.

`impressions` gathers the printed letters, `masters` finds their means, and `restoration` sets the pages anew.
"""

from docenc.restoring.restoration import restore

__all__ = ["restore"]
