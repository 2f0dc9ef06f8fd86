"""The document. `storage` takes a file and gives a `model.Book` of plain values, and back.

The rules that every stage shares live here too: what counts as a hyphen, and which source of a reading outranks which.
"""
