"""What is stored, read back as the rules' values or as a case. It never asks who is looking."""

MARKET = "energy"
