"""CLAIM10 and CLAIM30, from a resource's start-ups and audits (III.9.5.3)."""
