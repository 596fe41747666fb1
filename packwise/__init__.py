"""Packwise's numerical core: arrays and frozen dataclasses in, tables out.

Each model is a subpackage. Only the names in a subpackage's `__all__` are public.
"""

__version__ = "0.1.0"
