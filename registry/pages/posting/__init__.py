"""What makes every form do once what its user saw, and keep what its user typed.

A form takes part by holding `{% csrf_token %}`. A view that edits a record also calls `watch`.
"""

from registry.pages.posting.origin import check_unchanged, last_changes, values_of, watch

__all__ = ["check_unchanged", "last_changes", "values_of", "watch"]
