"""A worker that adds up the seconds it spends in the ship-pack kernels, in a file per process."""

import os
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from app.base.config import config
from packwise.demand import _forecast, _history, _spreading
from packwise.ship_packs import _quantities, _replay, _replay_kernel
from worker import pool

REPLAY, OTHERS = range(2)
_KERNELS = [
    (_replay_kernel, "play_pairs", REPLAY),
    (_replay, "_deviation_of_runs", OTHERS),
    (_forecast, "_sum_ahead", OTHERS),
    (_history, "_sum_between", OTHERS),
    (_history, "_mean_between", OTHERS),
    (_replay, "_calendar", OTHERS),
    (_quantities, "_add_up", OTHERS),
    (_spreading, "_deal", OTHERS),
]


def kernel_seconds(home: Path) -> np.ndarray:
    """Return what all workers so far have spent in the replay, and in the other kernels."""
    return sum(map(np.fromfile, home.glob("kernel-seconds-*")), np.zeros(2))


@cache
def _seconds_of(process: int) -> np.ndarray:
    return np.asarray(np.memmap(config().home / f"kernel-seconds-{process}", float, "w+", shape=2))


def _timed(kernel: Callable[..., Any], kind: int) -> Callable[..., Any]:
    def timed(*arguments: Any, **named: Any) -> Any:
        # Processor time, so that waiting for a core counts against the run and not for it.
        start = time.thread_time()
        result = kernel(*arguments, **named)
        _seconds_of(os.getpid())[kind] += time.thread_time() - start
        return result

    return timed


if __name__ == "__main__":
    for module, name, kind in _KERNELS:
        setattr(module, name, _timed(getattr(module, name), kind))
    pool.main()
