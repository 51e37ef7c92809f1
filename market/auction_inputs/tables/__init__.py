"""An auction case: its tables, how they become an `Auction`, and how one is written back."""
