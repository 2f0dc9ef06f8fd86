"""What words to expect.

Takes a language's name or a user's word list; gives tags, lexicons, their old spellings, and the character model.
"""
