"""Encode a scanned book in its own font."""
