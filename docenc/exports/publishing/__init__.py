"""The publisher's part of a reflowed book: the edition file, new matter, contents, cover, and the report."""
