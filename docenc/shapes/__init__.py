"""How shapes are measured and compared, for every stage that follows.

`distance` answers "may this outline be drawn here?", and `descriptor` "is this the same letter?". `glyphs`, `shades`
and `patches` hold a book's glyphs as bitmaps and as grey. `sizes` finds x-heights, and `neighbours` and `context` give
the evidence of bigrams.
"""
