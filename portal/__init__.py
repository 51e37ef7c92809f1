"""Settings and the `fcm` entry point."""
