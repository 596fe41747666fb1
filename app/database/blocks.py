"""Columnar blocks as stored in the database: a format mark, then Arrow IPC under zstd."""

import pyarrow as pa

from packwise.base.errors import PackwiseError

_FORMAT = b"PW01"


def encode(table: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema.remove_metadata()) as writer:
        writer.write_table(table)
    stream = sink.getvalue()
    return _FORMAT + stream.size.to_bytes(8) + pa.compress(stream, "zstd", asbytes=True)


def decode(block: bytes) -> pa.Table:
    require_format(block, _FORMAT)
    stream = pa.decompress(block[12:], int.from_bytes(block[4:12]), "zstd")
    return pa.ipc.open_stream(stream).read_all()


def require_format(block: bytes, mark: bytes) -> None:
    if not block.startswith(mark):
        raise PackwiseError("This data was stored by a newer Packwise. Upgrade to read it.")
