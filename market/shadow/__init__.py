"""Shadow settlement: one participant's lines, from its own books and the pool's totals."""
