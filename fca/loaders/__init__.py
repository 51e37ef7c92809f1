"""Stored auctions as the rules' values. Unscoped: `fca.queries` decides who sees what."""
