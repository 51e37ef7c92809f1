"""Arrays put aside in a temporary file, so that memory does not grow with a table's length.

Import this late, since it loads NumPy.
"""

import weakref
from collections.abc import Callable
from dataclasses import dataclass
from tempfile import SpooledTemporaryFile, gettempdir
from threading import Lock
from typing import Any

import numpy as np
from numpy.typing import NDArray

from market.faults import Refusal

IN_MEMORY_BYTES = 4_000_000
_NARROW = np.iinfo(np.int32)


class Spill:
    """A temporary file that any thread may use. It has no name, and goes with its last array."""

    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(IN_MEMORY_BYTES, buffering=0)  # noqa: SIM115
        self._lock, self._size = Lock(), 0
        weakref.finalize(self, self._file.close)

    def put(self, array: NDArray[Any]) -> "Spilled":
        """Store a flat array, in 32 bits if it fits. Raises `Refusal` if the disk is full."""
        if not len(array) or not array.strides[0]:
            one = array[:1].copy()
            return Spilled(len(array), array.dtype, lambda a, b: np.broadcast_to(one, b - a))
        fits = array.itemsize > 4 and _NARROW.min <= array.min() and array.max() <= _NARROW.max
        packed = np.ascontiguousarray(array, np.int32 if fits else None)
        offset, kind = self._append(packed.data.cast("B")), packed.dtype
        return Spilled(
            len(array),
            array.dtype,
            lambda a, b: self._read(offset + a * kind.itemsize, b - a, kind),
        )

    def _append(self, content: memoryview) -> int:
        with self._lock:
            offset = self._file.seek(self._size)
            self._size += len(content)
            try:
                while content:
                    content = content[self._file.write(content) :]
            except OSError as error:
                raise Refusal(
                    f"a long table cannot be kept in the temporary folder {gettempdir()}: "
                    f"{error.strerror}. Set TMPDIR to a folder with more room"
                ) from None
        return offset

    def _read(self, offset: int, count: int, kind: np.dtype[Any]) -> NDArray[Any]:
        found = np.empty(count, kind)
        with self._lock:
            self._file.seek(offset)
            if self._file.readinto(found.data) != found.nbytes:
                raise OSError("a temporary file is shorter than what was written to it")
        return found


@dataclass(frozen=True, slots=True)
class Spilled:
    """One array in a `Spill`."""

    size: int
    dtype: np.dtype[Any]
    packed: Callable[[int, int], NDArray[Any]]
    """Reads from one index to another, in the type that it is stored in."""

    def part(self, rows: slice) -> "Spilled":
        """Return a stretch of it, without reading any."""
        start, stop, _ = rows.indices(self.size)
        return Spilled(stop - start, self.dtype, lambda a, b: self.packed(start + a, start + b))

    def read(self) -> NDArray[Any]:
        return self.packed(0, self.size).astype(self.dtype, copy=False)
