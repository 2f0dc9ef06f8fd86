"""What words to expect. Takes a language's code or a user's word list; gives lexicons and character models."""
