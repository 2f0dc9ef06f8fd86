"""The workbench, a local page for checking and labelling an alphabet, and the report, its static counterpart.

A request goes from `server` (HTTP and its guards) to `workbench` (the routes). `actions` turn it into edits,
`session` checks those against other tabs' work and remembers them for undoing, and `store` makes them durable.
"""
