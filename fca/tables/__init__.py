"""An auction case: its tables, how they become an `Auction`, and how one is written back."""

from fca.tables.declarations import TABLES
from fca.tables.reading import auction_from, read_auction
from fca.tables.writing import case_files

__all__ = ["TABLES", "auction_from", "case_files", "read_auction"]
