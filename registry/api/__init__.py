"""What every app's part of `/api/v1/` is built from. `docs/api.md` states the conventions."""
