"""Array types, a safe division, and the one way to compile a kernel."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile with Numba: serial, since workers fork, and without the GIL, so heartbeats go on.

    A kernel must never meet a NaN. That promise makes `min` and `max` one instruction each, and
    unlike full fast-math it changes no result.
    """
    compiled: Any = numba.njit(nogil=True, error_model="numpy", fastmath={"nnan", "nsz"})(function)
    # With no folder to write to, Numba refuses to cache, and each process compiles afresh.
    with suppress(RuntimeError):
        compiled.enable_caching()
    return compiled


def ratio(part: Floats | Ints, whole: Floats, of_nothing: float = 0) -> Floats:
    """Divide, but give `of_nothing` where `whole` is zero."""
    shape = np.broadcast_shapes(np.shape(part), np.shape(whole))
    return np.divide(part, whole, out=np.full(shape, float(of_nothing)), where=whole > 0)
