"""Read a book's shapes as a cryptogram, against a lexicon."""
