"""Glyphs to the shapes that may be drawn for them.

Takes the glyphs of all pages as bitmaps, and the pages' grey. `extraction` gives them cut, joined and clustered, each
with its tolerance. `classes` says which letter each is clearly of, and which are doubtful. `building` gives every
glyph an outline that the `guard` admits: by `sharing`, from shared `parts`, or its own. `setting` puts those in the
book's pages.
"""
