"""What the market apps share that needs Django."""
