"""The document: its model, and its form as XML."""
