"""Packwise's core: every study, and the numerical models behind them.

`Retailer` runs any study on DataFrames. Each model is a subpackage that takes arrays and frozen
dataclasses. Only the names in an `__all__` are public.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from packwise.notebook.result import Result
    from packwise.notebook.retailer import Retailer

__all__ = ["Result", "Retailer"]
__version__ = "0.1.0"


def __getattr__(name: str) -> Any:
    # The studies load on first use, so that a command's `--help` is instant.
    if name not in __all__:
        raise AttributeError(f"module 'packwise' has no attribute {name!r}")
    return getattr(import_module(f"packwise.notebook.{name.lower()}"), name)
