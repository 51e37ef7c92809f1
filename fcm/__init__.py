"""Settings, URLs, Celery, the `fcm` entry point and the demo."""
