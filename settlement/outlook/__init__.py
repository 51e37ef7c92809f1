"""A portfolio's revenue outlook: its case, its sample and its output."""
