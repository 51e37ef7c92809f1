"""A window's case, and the terms that a party enters for one trade."""

from bilaterals.tables.case import SETTINGS, TABLES, window_from

__all__ = ["SETTINGS", "TABLES", "window_from"]
