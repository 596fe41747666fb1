"""A thread for a long import. Arrow and NumPy let go of the GIL, so both threads work."""

from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

_Item = TypeVar("_Item")
_ITEMS_AHEAD = 3


def ahead(items: Iterable[_Item]) -> Generator[_Item]:
    """Make the next few items in a thread while one is in use. No item may be None."""
    pool, source = ThreadPoolExecutor(1), iter(items)
    try:
        coming = deque(pool.submit(next, source, None) for _ in range(_ITEMS_AHEAD))
        while (item := coming.popleft().result()) is not None:
            coming.append(pool.submit(next, source, None))
            yield item
    finally:
        pool.shutdown(cancel_futures=True)
