"""Timing rivals fairly on a machine that may be busy."""

import time
from collections.abc import Callable


def best_seconds(*rivals: Callable[[], object], rounds: int = 7) -> list[float]:
    """Return each rival's least processor time. They take turns, so they meet the same noise."""
    best = [float("inf")] * len(rivals)
    for _ in range(rounds):
        for index, rival in enumerate(rivals):
            start = time.process_time()
            rival()
            best[index] = min(best[index], time.process_time() - start)
    return best
