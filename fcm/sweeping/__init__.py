"""Running any market over a table of scenarios.

`scenarios` reads the table, `base` changes a case by one, and `working` runs it and takes its
`measures`. `processes` and `workers` share that work out, and `output` gathers it.
"""
