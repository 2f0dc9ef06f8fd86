"""From files to pages of ink.

`find_pages` lists and checks the pages without decoding any. `load_page` decodes one, in whichever process.
"""

from docenc.scans.finding import find_pages
from docenc.scans.loading import load_page
from docenc.scans.page import PageRef, Scan

__all__ = ["PageRef", "Scan", "find_pages", "load_page"]
