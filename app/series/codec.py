"""A block as bytes: a header, its stores' numbers, and its columns in the narrowest exact type.

A large chain has some 150,000 blocks a year, most of a few dozen figures. Arrow IPC under zstd
takes about 100 µs for each, several times what the rest of an import does. These are cut from
arrays that are laid out for many blocks at once, and only the large ones are compressed.
"""

import struct
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from app.database.blocks import require_format
from packwise.retail.days import day_in_quarter, first_day_of, quarter_of
from packwise.retail.figures import NUMBERS, Unpacked, joined_numbers

_FORMAT = b"PS01"
# Format, first day of the quarter, figures, stores, bytes of the body before compression or else 0,
# and the type of the stores' numbers and of each column of figures, or "-" if it is all null.
_HEADER = struct.Struct("<4siIII4s")
_HEADERS = np.dtype("S4, <i4, <u4, <u4, <u4, S4")
_NOTHING = pa.scalar(b"", pa.large_binary())
_WEEKLY_BIT = 128
_COMPRESSED_FROM_BYTES = 2048
_ZSTD = pa.Codec("zstd")


def pack(figures: Unpacked) -> list[bytes]:
    """Return each block's bytes. A block lies in one quarter, and may be empty."""
    codes, day, sizes = figures.store, figures.day, figures.sizes
    ends: NDArray[np.intp] = np.r_[0, np.cumsum(sizes)]
    # A run is one store's figures in one block: 91 at most, so a byte holds their number.
    is_first = np.r_[True, codes[1:] != codes[:-1], True][: len(day) + 1]
    is_first[ends] = True
    runs = np.flatnonzero(is_first)
    run_ends = np.searchsorted(runs, ends)
    stores = codes.take(runs[:-1]).astype(f"<{np.min_scalar_type(codes.max(initial=0)).char}")
    numbers = [_narrowed(figures.numbers.get(name)) for name in NUMBERS]
    types = "".join("-" if each is None else each.dtype.char for each in (stores, *numbers))

    flagged = day_in_quarter(day).astype(np.uint8) | figures.weekly * np.uint8(_WEEKLY_BIT)
    bodies = pc.binary_join_element_wise(
        _cut(stores, run_ends),
        _cut(np.diff(runs).astype(np.uint8), run_ends),
        *(_cut(each, ends) for each in (flagged, *numbers) if each is not None),
        _NOTHING,
    )
    lengths = pc.binary_length(bodies).to_numpy()
    if (large := lengths >= _COMPRESSED_FROM_BYTES).any():
        smaller = [_ZSTD.compress(each, asbytes=True) for each in bodies.filter(large).to_pylist()]
        bodies = pc.replace_with_mask(bodies, large, pa.array(smaller, bodies.type))
    first_days = np.zeros(len(sizes), np.int32)
    first_days[sizes > 0] = first_day_of(quarter_of(day[ends[:-1][sizes > 0]]))
    facts = first_days, sizes, np.diff(run_ends), lengths * large
    headers = np.empty(len(sizes), _HEADERS)
    for name, values in zip(_HEADERS.names or (), (_FORMAT, *facts, types.encode()), strict=True):
        headers[name] = values
    blocks = pc.binary_join_element_wise(_cut(headers, np.arange(len(ends))), bodies, _NOTHING)
    return blocks.to_numpy(zero_copy_only=False).tolist()


def unpack(*packed: bytes) -> Unpacked:
    """Read one or more blocks. Many at once is far quicker than one by one."""
    first_days, stores, runs, flagged, *numbers = zip(*map(_pieces, packed), strict=True)
    sizes, every_flag = list(map(len, flagged)), np.concatenate(flagged)
    return Unpacked(
        store=np.concatenate(stores, dtype=np.intp).repeat(np.concatenate(runs)),
        day=np.array(first_days, np.int32).repeat(sizes) + (every_flag & _WEEKLY_BIT - 1),
        weekly=every_flag >= _WEEKLY_BIT,
        numbers={
            name: joined_numbers(column, sizes)
            for name, column in zip(NUMBERS, numbers, strict=True)
            if name == "units" or any(each is not None for each in column)
        },
        sizes=np.array(sizes),
    )


def _pieces(block: bytes) -> list[Any]:
    """Return the quarter's first day, and each array of the body or else None."""
    require_format(block, _FORMAT)
    _, first_day, figures, stores, size, types = _HEADER.unpack_from(block)
    body = block[_HEADER.size :]
    body = _ZSTD.decompress(body, size, asbytes=True) if size else body
    pieces, at, kinds = [first_day], 0, (types[:1] + b"BB" + types[1:]).decode()
    for kind, length in zip(kinds, (stores, stores, *[figures] * 4), strict=True):
        values = None if kind == "-" else np.frombuffer(body, f"<{kind}", length, at)
        pieces.append(values)
        at += 0 if values is None else values.nbytes
    return pieces


def _narrowed(values: NDArray[np.float64] | None) -> NDArray[Any] | None:
    """Return numbers in the smallest type that holds them exactly, or None if all are unknown."""
    if values is None or np.isnan(values).all():
        return None
    if values.min() >= 0 and (largest := values.max()) < 2**16:
        narrow = values.astype("<B" if largest < 2**8 else "<H")
        if (narrow == values).all():
            return narrow
    return values.astype("<d", copy=False)


def _cut(values: NDArray[Any], ends: NDArray[Any]) -> pa.LargeBinaryArray:
    """Return the bytes of the values between each end and the next."""
    offsets = ends.astype(np.int64) * values.itemsize
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(values.view(np.uint8))]
    return pa.Array.from_buffers(pa.large_binary(), len(ends) - 1, buffers)
