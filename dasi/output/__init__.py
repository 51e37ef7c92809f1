"""A day-ahead result as JSON, as tables and for a terminal."""
