"""What the day-ahead market has stored, read back. Nothing here asks who is looking."""
