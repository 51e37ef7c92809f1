"""A whole market in one file, which either kind of database can write and read."""
