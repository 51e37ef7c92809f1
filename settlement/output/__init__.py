"""A capacity settlement for programs, for files and for a terminal."""
