"""A book as running text, free of its pages, for the formats that break lines anew."""
