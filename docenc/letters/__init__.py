"""Which shapes are the same letter. Takes a book's prototypes; gives descriptors, groups and pictures of lines."""
