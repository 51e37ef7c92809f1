"""A review for programs, for files and for a terminal."""
