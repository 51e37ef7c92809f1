"""The substitution auction, which follows the primary auction in periods 2022 to 2026."""
