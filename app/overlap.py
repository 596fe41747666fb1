"""Threads for a long import. Arrow, NumPy and the kernels let go of the GIL, so all work."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from itertools import repeat
from typing import TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

_MOST_WAITING = 3


def map_ahead(
    work: Callable[[_Item], _Result], items: Iterable[_Item], threads: int
) -> Generator[_Result]:
    """Do as `map` does, but work on the next few items while a result is in use."""
    pool, coming = ThreadPoolExecutor(threads), deque[Future[_Result]]()
    try:
        for item in items:
            coming.append(pool.submit(work, item))
            if len(coming) > _MOST_WAITING:
                yield coming.popleft().result()
        while coming:
            yield coming.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def ahead(items: Iterable[_Item]) -> Generator[_Item]:
    """Make the next few items in a thread while one is in use. No item may be None."""
    made = map_ahead(lambda source: next(source, None), repeat(iter(items)), threads=1)
    with closing(made):
        while (item := next(made)) is not None:
            yield item
