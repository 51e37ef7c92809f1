"""What the apps hand to one another, stored and read back. It never asks who is looking."""
