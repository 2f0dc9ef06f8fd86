"""Read pictures of lines with letters that were learnt from the book itself."""
