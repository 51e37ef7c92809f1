"""What every market app shares. Nothing here imports Django."""

VERSION = "0.3.0"
