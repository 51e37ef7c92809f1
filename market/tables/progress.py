"""How far the reading of a case has come, in bytes."""

from contextlib import suppress
from pathlib import Path

from market.progress import ProgressCallback
from market.tables.loading import File


class ReadProgress:
    def __init__(self, progress: ProgressCallback | None = None) -> None:
        self._progress = progress
        self._done = self._total = 0

    def expect(self, file: File) -> ProgressCallback:
        """Count a file in. Its reader reports in any unit, and may start again."""
        size = counted = 0
        with suppress(OSError):  # its reader says what is wrong
            size = file.stat().st_size if isinstance(file, Path) else len(file)
        self._total += size

        def report(done: int, total: int) -> None:
            nonlocal counted
            if (step := size * done // max(total, 1) - counted) > 0:
                counted += step
                self._reach(self._done + step)

        return report

    def finish(self) -> None:
        if self._done < self._total:
            self._reach(self._total)

    def _reach(self, done: int) -> None:
        self._done = done
        if self._progress:
            self._progress(done, self._total)
