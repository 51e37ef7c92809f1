"""A window's case, and the terms that a party enters for one trade."""

from bilaterals.tables.case import SETTINGS, TABLES, read_window, window_from

__all__ = ["SETTINGS", "TABLES", "read_window", "window_from"]
