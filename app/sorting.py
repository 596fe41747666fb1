"""Stable sorts of an import's lines. Long arrays are dealt out by digit, not compared."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from packwise._arrays import kernel

_Keys = NDArray[np.int64]

# Fewer keys are not worth loading a kernel for.
_COMPILED_FROM_KEYS = 100_000
_MOST_DIGIT_BITS = 11


def stable_sort(keys: _Keys) -> tuple[_Keys, _Keys]:
    """Return the keys in order, and where each was. No key is negative."""
    place_bits = len(keys).bit_length()
    if len(keys) < _COMPILED_FROM_KEYS or int(keys.max()).bit_length() + place_bits > 63:
        order = np.argsort(keys, kind="stable")
        return keys.take(order), order
    # Each key carries its place in its low bits, so only one array is moved about.
    least, spare = keys.min(), np.arange(len(keys))
    keys = keys - least
    bits = max(int(keys.max()).bit_length(), 1)
    digit_bits = math.ceil(bits / math.ceil(bits / _MOST_DIGIT_BITS))
    keys <<= place_bits
    keys |= spare
    for shift in range(place_bits, place_bits + bits, digit_bits):
        _deal(keys, shift, digit_bits, spare)
        keys, spare = spare, keys
    order = np.bitwise_and(keys, 2**place_bits - 1, out=spare)
    keys >>= place_bits
    keys += least
    return keys, order


@kernel
def _deal(keys: _Keys, shift: int, bits: int, dealt: _Keys) -> None:
    """Copy the keys in order of one digit."""
    mask = 2**bits - 1
    sizes = np.zeros(mask + 1, np.uint64)
    for key in keys:
        sizes[np.uint64(key >> shift & mask)] += np.uint64(1)
    places = sizes.cumsum() - sizes
    for key in keys:
        digit = np.uint64(key >> shift & mask)
        dealt[places[digit]] = key
        places[digit] += np.uint64(1)


@kernel
def into_bins(values: NDArray[Any], bins: NDArray[np.uint8], starts: NDArray[Any]) -> NDArray[Any]:
    """Return `values` in order of their `bins`, given the place where each bin starts."""
    places, dealt = starts.astype(np.uint64), np.empty_like(values)
    for at in range(len(values)):
        dealt[places[bins[at]]] = values[at]
        places[bins[at]] += np.uint64(1)
    return dealt
