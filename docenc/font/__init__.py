"""Pictures of shapes to a font.

`tracing` gives a picture its outline, `spacing` fits bearings and advances to a book's pages, and `opentype` gives the
font as a file.
"""
