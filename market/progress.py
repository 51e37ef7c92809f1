"""A progress bar, which costs nothing where nobody is watching."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

ProgressCallback = Callable[[int, int], None]
"""How much is done, and of how much."""
Stages = Callable[[str], ProgressCallback | None]
"""Adds a stage of the work, by its label."""


def no_progress(_label: str) -> None:
    """The `Stages` for work that nobody is watching."""


@contextmanager
def progress_bar(stream: Any) -> Iterator[Stages]:
    """Gives a way to add a stage by its label."""
    if not stream.isatty():
        yield no_progress
        return
    from rich.progress import Progress

    from market.terminal import console_on

    with Progress(console=console_on(stream), transient=True) as bar:

        def stage(label: str) -> ProgressCallback:
            task = bar.add_task(label, visible=False)
            return lambda done, whole: bar.update(task, completed=done, total=whole, visible=True)

        yield stage
