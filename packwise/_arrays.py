"""Array types and the one way to compile a kernel."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile with Numba: serial, since workers fork, and without the GIL, so heartbeats go on."""
    return numba.njit(cache=True, nogil=True, error_model="numpy")(function)
