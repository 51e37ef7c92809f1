"""A stored qualification as the rules' values. Unscoped: `queries` decides who sees what."""
