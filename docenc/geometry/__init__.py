"""Boxes, outlines, rasters, filters and nearest neighbours. Nothing here knows of books."""
