"""Read pictures of lines with letters that were learnt from the book itself.

Takes a book, a language model, and lines whose letters were typed or surely deciphered; gives each glyph its reading.
`optical` names a line's frames, `proposals` makes a lattice of them, `choosing` searches that, and `readings` gives
the result to the glyphs. `learner` joins these, and `practice` is the loop that learns from its own reading.
"""
