"""The Forward Capacity Auction (III.13.2)."""
