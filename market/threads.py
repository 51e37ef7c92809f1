"""Work on several things at once. Arrow and NumPy release the interpreter's lock."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain, islice
from typing import TypeVar

_MOST_THREADS = 16  # each holds a block and its cells in memory

Item = TypeVar("Item")
Result = TypeVar("Result")


def in_order(
    work: Callable[[Item], Result], items: Iterable[Item], most: int = _MOST_THREADS + 2
) -> Iterator[tuple[Item, Result]]:
    """Each item with its result. Unlike `Executor.map`, it takes only a few items ahead.

    No more than `most` are being worked on, or waiting to be taken, at once.
    """
    items = iter(items)
    ahead = list(islice(items, 2))
    if len(ahead) < 2:  # nothing to share out
        yield from ((item, work(item)) for item in ahead)
        return
    threads = min(os.cpu_count() or 1, _MOST_THREADS, most)
    waiting: deque[tuple[Item, Future[Result]]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for item in chain(ahead, items):
            waiting.append((item, pool.submit(work, item)))
            if len(waiting) >= min(threads + 2, most):
                yield waiting[0][0], waiting.popleft()[1].result()
        while waiting:
            yield waiting[0][0], waiting.popleft()[1].result()
