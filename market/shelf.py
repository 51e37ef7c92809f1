"""Results put aside in a temporary file, so that memory does not grow with their number."""

import pickle
from collections.abc import Iterator, MutableMapping
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from market.spill import Spill, Spilled

Key = TypeVar("Key")
Value = TypeVar("Value")


class Shelf(MutableMapping[Key, Value]):
    """A dictionary that keeps only its newest value in memory, and gives copies of the others.

    So a value must not be changed once it is stored.
    """

    def __init__(self) -> None:
        self._stored: dict[Key, Spilled | None] = {}
        self._newest: dict[Key, Value] = {}
        self._spill: Spill | None = None

    def __setitem__(self, key: Key, value: Value) -> None:
        for earlier, each in self._newest.items():
            self._stored[earlier] = self._put(each)
        self._stored[key], self._newest = None, {key: value}

    def __getitem__(self, key: Key) -> Value:
        if (spilled := self._stored[key]) is None:
            return self._newest[key]
        # The file has no name, and holds only what this object wrote.
        value: Value = pickle.loads(spilled.read().data)
        return value

    def __delitem__(self, key: Key) -> None:
        del self._stored[key]
        self._newest.pop(key, None)

    def __contains__(self, key: object) -> bool:
        return key in self._stored

    def __iter__(self) -> Iterator[Key]:
        return iter(self._stored)

    def __len__(self) -> int:
        return len(self._stored)

    def _put(self, value: Value) -> "Spilled":
        import numpy as np

        from market.spill import Spill

        self._spill = self._spill or Spill()
        return self._spill.put(np.frombuffer(pickle.dumps(value), np.uint8))
