"""What an auction opens with, and what it may take. Qualification makes it, and `fca` clears it."""
