"""Shared code for reading and writing the ISO's own files."""
