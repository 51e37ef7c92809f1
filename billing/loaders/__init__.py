"""What billing has stored, read back. Nothing here asks who is looking."""
