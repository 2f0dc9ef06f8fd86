"""The two PDFs: the facsimile, and the book set anew."""
