"""From a book's glyphs to its alphabet: distance, clustering, threshold, prototypes and the guard."""
