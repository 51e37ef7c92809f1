"""Reconfiguration auctions (III.13.4): sealed double auctions of obligations."""
