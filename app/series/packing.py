"""A block as bytes: a header, its stores once each, and its columns in the narrowest exact type.

A large chain has some 150,000 blocks a year, most of a few dozen figures. Arrow IPC under zstd
takes about 100 µs for each, several times what the rest of an import does. These are cut from
arrays that are laid out for many blocks at once, and only the large ones are compressed.
"""

import struct
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from app.blocks import require_format
from app.series.layout import SCHEMA, day_in_quarter, first_day_of, quarter_of

_FORMAT = b"PS01"
# Format, first day of the quarter, figures, stores, bytes of store codes, bytes of the body before
# compression or else 0, and the type of each number column, or "-" if it is all null.
_HEADER = struct.Struct("<4siIIII3s")
_HEADERS = np.dtype("S4, <i4, <u4, <u4, <u4, <u4, S3")
_NOTHING = pa.scalar(b"", pa.large_binary())
_NUMBERS = ("units", "tickets", "squared_units")
_WEEKLY_BIT = 128
_COMPRESSED_FROM_BYTES = 2048
_ZSTD = pa.Codec("zstd")


def pack(table: pa.Table, sizes: NDArray[Any]) -> list[bytes]:
    """Cut `table` into blocks of `sizes` figures. Each lies in one quarter, and may be empty."""
    stores, day = table["store"].combine_chunks().dictionary_encode(), table["day"].to_numpy()
    ends: NDArray[np.intp] = np.r_[0, np.cumsum(sizes)]
    # A run is one store's figures in one block: 91 at most, so a byte holds their number.
    codes = stores.indices.to_numpy()
    is_first = np.r_[True, codes[1:] != codes[:-1], True][: len(day) + 1]
    is_first[ends] = True
    runs = np.flatnonzero(is_first)
    run_ends = np.searchsorted(runs, ends)
    names = pc.binary_join_element_wise(stores.dictionary, "", "\0").take(codes.take(runs[:-1]))
    name_ends = np.frombuffer(names.buffers()[1], np.int32).take(run_ends)
    offsets = day_in_quarter(day)
    numbers = [_narrowed(table[name]) for name in _NUMBERS]
    types = "".join("-" if each is None else each.dtype.char for each in numbers).encode()

    flagged = offsets.astype(np.uint8) | table["weekly"].to_numpy() * np.uint8(_WEEKLY_BIT)
    bodies = pc.binary_join_element_wise(
        _cut(np.frombuffer(names.buffers()[2], np.uint8), name_ends),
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
    facts = first_days, sizes, np.diff(run_ends), np.diff(name_ends), lengths * large
    headers = np.empty(len(sizes), _HEADERS)
    for name, values in zip(_HEADERS.names or (), (_FORMAT, *facts, types), strict=True):
        headers[name] = values
    blocks = pc.binary_join_element_wise(_cut(headers, np.arange(len(ends))), bodies, _NOTHING)
    return blocks.to_numpy(zero_copy_only=False).tolist()


class Unpacked(NamedTuple):
    """Figures end to end. `store` holds places in `stores`, and `sizes` each block's figures.

    `numbers` has the units, and those ticket sums that any block has, with NaN for unknown.
    """

    stores: list[str]
    store: NDArray[np.intp]
    day: NDArray[np.int32]
    weekly: NDArray[np.bool_]
    numbers: dict[str, NDArray[np.float64]]
    sizes: list[int]

    def table(self) -> pa.Table:
        """Return the figures with the columns of `SCHEMA`."""
        numbers = (
            pa.array(self.numbers[name], from_pandas=True)
            if name in self.numbers
            else pa.nulls(len(self.day), pa.float64())
            for name in _NUMBERS
        )
        stores = pa.array(self.stores, pa.string()).take(self.store)
        return pa.Table.from_arrays([stores, self.day, self.weekly, *numbers], schema=SCHEMA)


def unpack(*packed: bytes) -> Unpacked:
    """Read one or more blocks. Many at once is far quicker than one by one."""
    first_days, names, runs, flagged, *numbers = zip(*map(_pieces, packed), strict=True)
    sizes, every_flag = list(map(len, flagged)), np.concatenate(flagged)
    # A SKU's quarters often have the same stores.
    listed = {each: each.decode().split("\0")[:-1] for each in set(names)}
    stores = sorted(set().union(*listed.values()))
    place_of = dict(zip(stores, range(len(stores)), strict=True)).__getitem__
    places = {each: np.fromiter(map(place_of, own), np.intp) for each, own in listed.items()}
    return Unpacked(
        stores=stores,
        store=np.concatenate([places[each] for each in names]).repeat(np.concatenate(runs)),
        day=np.array(first_days, np.int32).repeat(sizes) + (every_flag & _WEEKLY_BIT - 1),
        weekly=every_flag >= _WEEKLY_BIT,
        numbers={
            name: _joined(column, sizes)
            for name, column in zip(_NUMBERS, numbers, strict=True)
            if name == "units" or any(each is not None for each in column)
        },
        sizes=sizes,
    )


def _pieces(block: bytes) -> list[Any]:
    """Return the quarter's first day, the store codes, and each array of the body or else None."""
    require_format(block, _FORMAT)
    _, first_day, figures, stores, at, size, types = _HEADER.unpack_from(block)
    body = block[_HEADER.size :]
    body = _ZSTD.decompress(body, size, asbytes=True) if size else body
    pieces = [first_day, body[:at]]
    for kind, length in zip(f"BB{types.decode()}", (stores, *[figures] * 4), strict=True):
        values = None if kind == "-" else np.frombuffer(body, f"<{kind}", length, at)
        pieces.append(values)
        at += 0 if values is None else values.nbytes
    return pieces


def _joined(column: Sequence[NDArray[Any] | None], sizes: list[int]) -> NDArray[np.float64]:
    pairs = zip(column, sizes, strict=True)
    filled = [np.full(size, np.nan) if values is None else values for values, size in pairs]
    return np.concatenate(filled, dtype=float)


def _narrowed(column: pa.ChunkedArray) -> NDArray[Any] | None:
    """Return numbers in the smallest type that holds them exactly. NaN stands for null."""
    if column.null_count == len(column):
        return None
    values = column.to_numpy()
    if not column.null_count and values.min() >= 0 and (largest := values.max()) < 2**16:
        narrow = values.astype("<B" if largest < 2**8 else "<H")
        if (narrow == values).all():
            return narrow
    return values.astype("<d", copy=False)


def _cut(values: NDArray[Any], ends: NDArray[Any]) -> pa.LargeBinaryArray:
    """Return the bytes of the values between each end and the next."""
    offsets = ends.astype(np.int64) * values.itemsize
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(values.view(np.uint8))]
    return pa.Array.from_buffers(pa.large_binary(), len(ends) - 1, buffers)
