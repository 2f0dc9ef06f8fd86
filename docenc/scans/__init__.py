"""From files to pages of ink.

`find_pages` lists and checks the pages without decoding any. `load_page` decodes one, in whichever process.
`scan_of` gives a stored page its scan again, split, flattened and rescaled as the document records.
"""

from docenc.scans.describing import describe_book
from docenc.scans.finding import find_pages
from docenc.scans.loading import load_page, scan_of
from docenc.scans.scan import PageRef, Scan

__all__ = ["PageRef", "Scan", "describe_book", "find_pages", "load_page", "scan_of"]
