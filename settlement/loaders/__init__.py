"""A month's tables as the server holds them. Nothing here asks who is looking."""
