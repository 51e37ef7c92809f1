"""An auction case, whose tables qualification shares, and the files that bidders upload."""

from market.auction_inputs.tables.declarations import TABLES
from market.auction_inputs.tables.reading import auction_from, read_auction
from market.auction_inputs.tables.writing import case_files

__all__ = ["TABLES", "auction_from", "case_files", "read_auction"]
