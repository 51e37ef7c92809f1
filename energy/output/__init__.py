"""An energy settlement for programs, for files and for a terminal."""
