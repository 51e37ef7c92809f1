"""The Real-Time Energy Market: the day-ahead model at a five-minute step (III.1.11)."""
