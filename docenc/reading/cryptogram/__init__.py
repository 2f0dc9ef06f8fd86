"""Read a book's shapes as a cryptogram. Takes a book and a language or lexicon; returns a first reading.

`deciphering.decipher` is the entry, and `ciphers.Solver` does the same for typed ciphers.
"""
