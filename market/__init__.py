"""What every market app shares. Nothing here imports Django."""
