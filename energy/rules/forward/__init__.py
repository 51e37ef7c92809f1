"""The Forward Reserve Market (III.9): its auction, and its settlement."""
