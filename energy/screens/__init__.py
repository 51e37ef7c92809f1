"""The market monitor's screens of prices, bids and output."""
