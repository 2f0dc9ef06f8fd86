"""The formats of editions and archives: TEI, ALTO, PAGE and hOCR."""
