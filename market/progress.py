"""How long work reports its progress."""

from collections.abc import Callable

ProgressCallback = Callable[[int, int], None]
"""How much is done, and of how much."""
Stages = Callable[[str], ProgressCallback | None]
"""Adds a stage of the work, by its label."""


def no_progress(_label: str) -> None:
    """The `Stages` for work that nobody is watching."""
