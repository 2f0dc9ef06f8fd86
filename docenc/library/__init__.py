"""Many books in one run: `shelf` finds them, `job` takes one through its steps, and `running` spreads them out."""
