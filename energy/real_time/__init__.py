"""Real-time dispatch on the server: publishing it to settlement, and its pages and API."""
