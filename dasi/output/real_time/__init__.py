"""A real-time result as JSON, as tables for settlement, and for a terminal."""
