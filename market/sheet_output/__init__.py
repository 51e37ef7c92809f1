"""A settlement in day sheets: for the ledger, as JSON, as tables and for a terminal."""
