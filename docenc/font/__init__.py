"""Shapes to a font.

Takes an alphabet and its classes. `building` gives every glyph an outline that the guard admits, `setting` and
`spacing` put those in the book's pages, and `opentype` gives the font as a file.
"""
