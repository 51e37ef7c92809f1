"""The auction in `/api/v1/`."""
