"""The lists on billing's pages."""
