"""The workbench, a local page for labelling and proofreading a book, and the report, its static counterpart.

A request goes from `server` (HTTP and its guards) to `workbench` (the routes). `actions`, `proof`, `blocks`, `lines`
and `regions` turn it into edits. `session` checks those against other tabs' work and remembers them for undoing, and
`store` makes them durable. `background` and `learning` run the readers, and `merging` fits their work to a person's.
"""
