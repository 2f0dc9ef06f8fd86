"""A book as pixels. Takes a book; gives pictures of its pages."""
