"""Staff's changes to the registry. They are here since every market has a say in them."""
