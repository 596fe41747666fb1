"""Dictionary-encoding a column of text, which is most of the work of reading a long file."""

import secrets
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from packwise._arrays import kernel

_Places = NDArray[np.uint32]

SPARE_BYTES = 8
"""Cells are read eight bytes at a time, so this many must follow the last."""

# Fewer cells are not worth loading a kernel for.
_COMPILED_FROM_CELLS = 100_000
# Odd, so that multiplying loses nothing, and unknown, so that no file can be made to collide.
_MULTIPLIER = np.uint64(secrets.randbits(64) | 1)
# A table for this many texts stays in the processor's cache, so it is tried first.
_USUAL_TEXTS = 65_000
_ONE, _EIGHT = np.uint64(1), np.uint64(8)
_FIRST_BYTES = np.array([2 ** (8 * length) - 1 for length in range(9)], np.uint64)


def encoded(chunks: Sequence[pa.StringArray]) -> pa.DictionaryArray:
    cells = pa.concat_arrays(chunks)
    if len(cells) < _COMPILED_FROM_CELLS:
        return cells.dictionary_encode()
    _, offsets, data = cells.buffers()
    edges = np.frombuffer(offsets, np.uint32, len(cells) + 1).copy()
    text = np.concatenate([np.frombuffer(data, np.uint8), np.zeros(SPARE_BYTES, np.uint8)])
    return encoded_between(text, edges[:-1], edges[1:], gap=0)


def encoded_between(
    text: NDArray[np.uint8], starts: _Places, nexts: _Places, gap: int
) -> pa.DictionaryArray:
    """Each cell runs from its start to `gap` bytes before its next. `text` ends in spare bytes."""
    words = np.ndarray(len(text) - 7, "<u8", text, strides=(1,))
    codes = np.empty(len(starts), np.int32)
    for room in (_USUAL_TEXTS, len(starts)):
        begins, lengths = _number(words, starts, nexts, np.uint64(gap), _MULTIPLIER, room, codes)
        if len(begins) <= room:
            break
    ends = np.r_[0, lengths.cumsum(dtype=int)]
    letters = text.take(np.arange(ends[-1]) + np.repeat(begins - ends[:-1], lengths))
    buffers = pa.py_buffer(ends.astype(np.int32)), pa.py_buffer(letters)
    texts = pa.StringArray.from_buffers(len(begins), *buffers)
    return pa.DictionaryArray.from_arrays(codes, texts, safe=False)


@kernel
def _number(
    words: NDArray[np.uint64],
    starts: _Places,
    nexts: _Places,
    gap: np.uint64,
    multiplier: np.uint64,
    room: int,
    codes: NDArray[np.int32],
) -> tuple[_Places, _Places]:
    """Put each cell's number in `codes`, and return the start and length of each different text.

    It gives up after one more than `room` of them. `words` holds the eight bytes from each place
    in the text on. Indices are unsigned, which spares a test for a negative one.
    """
    bits = np.uint64(np.log2(room + 1) + 2)
    slots, hashes = np.zeros(1 << bits, np.uint32), np.empty(room + 2, np.uint64)
    begins, lengths = np.empty(room + 2, np.uint32), np.empty(room + 2, np.uint32)
    found, last_slot = np.uint64(0), np.uint64(len(slots) - 1)
    for cell in range(len(starts)):
        start, stop = np.uint64(starts[cell]), nexts[cell] - gap
        at, hashed = start, np.uint64(0)
        while stop - at > _EIGHT:
            hashed = (hashed ^ words[at]) * multiplier
            at, hashed = at + _EIGHT, hashed ^ hashed >> np.uint64(32)
        hashed = (hashed ^ words[at] & _FIRST_BYTES[stop - at]) * multiplier
        slot = hashed >> np.uint64(64) - bits
        code = np.uint64(slots[slot])
        while code:
            if hashes[code] == hashed and lengths[code] == stop - start:
                # If the words before the last are equal too, the hash vouches for the last.
                own, other = start, np.uint64(begins[code])
                while own < at and words[own] == words[other]:
                    own, other = own + _EIGHT, other + _EIGHT
                if own == at:
                    break
            slot = slot + _ONE & last_slot
            code = np.uint64(slots[slot])
        if not code:
            code = slots[slot] = found = found + _ONE
            hashes[code], begins[code], lengths[code] = hashed, start, stop - start
            if found > room:
                break
        codes[cell] = code - _ONE
    return begins[1 : found + _ONE], lengths[1 : found + _ONE]
