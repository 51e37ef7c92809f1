"""What every app's part of `/api/v1/` is built from.

`docs/guides/api-developer.md` and `docs/reference/api-conventions.md` state the conventions.
"""
