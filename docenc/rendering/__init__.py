"""A book as pixels. Takes a book, and for `verification` its scans; gives pictures, and the glyphs that differ."""
