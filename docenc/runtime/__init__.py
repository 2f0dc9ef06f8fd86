"""What every stage leans on: compiled loops, workers on one machine or many, progress, and safe files.

It knows nothing of books.
"""
