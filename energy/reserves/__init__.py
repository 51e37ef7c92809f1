"""Reserve settlement, which takes its load and its owners from energy settlement."""
