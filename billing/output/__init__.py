"""A statement as files, and its lines added up for a page."""
