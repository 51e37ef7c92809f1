"""Mitigation of Supply Offers (III.A.5), and the Reference Levels that it uses (III.A.7)."""
