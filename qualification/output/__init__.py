"""A result for programs, for files and for a terminal."""
