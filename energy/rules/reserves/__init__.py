"""Real-time reserve settlement. III.10 is not at hand, so this is read from the ISO's reports."""
