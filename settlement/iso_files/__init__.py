"""The ISO's scarcity conditions and performance scores, as a case's `scarcity` table."""
