"""The formats that a browser engine shows: EPUB, and one HTML page."""
