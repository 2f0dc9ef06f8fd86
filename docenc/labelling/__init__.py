"""Readings from what users already have: typed pages, OCR output, and tables of labels."""
