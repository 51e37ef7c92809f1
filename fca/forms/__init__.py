"""The auction's forms."""
