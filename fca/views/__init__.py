"""The auction's pages."""
