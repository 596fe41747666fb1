"""Reading Parquet. Its values become text too, so that one set of rules checks every format."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from app.imports import limits
from app.imports.sheet import Sheet, compacted
from packwise.base.formatting import plain


def read_parquet(path: Path, most_rows: int | None) -> Iterator[Sheet]:
    metadata = pyarrow.parquet.read_metadata(path)
    limits.check_shape(metadata.num_rows, metadata.num_columns)
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    unpacked = sum(group.total_byte_size for group in groups)
    cells = metadata.num_rows * metadata.num_columns
    limits.check_unpacked(max(unpacked, cells), path.stat().st_size)
    schema = metadata.schema.to_arrow_schema()
    fields = [each for each in schema if not pa.types.is_nested(each.type)]
    names = list(dict.fromkeys(each.name for each in fields))
    rows = most_rows or limits.CELLS_A_PIECE // max(len(fields), 1)
    with pyarrow.parquet.ParquetFile(path, read_dictionary=names) as file:
        first = 2
        for batch in islice(file.iter_batches(max(rows, 1), columns=names), most_rows and 1):
            yield _as_sheet(batch, first)
            first += len(batch)
    if first == 2:
        yield _as_sheet(pa.RecordBatch.from_pylist([], pa.schema(fields)), first)


def _as_sheet(batch: pa.RecordBatch, first_row: int) -> Sheet:
    columns = [compacted(_as_text(column)) for column in batch.columns]
    return Sheet(
        headers=batch.schema.names,
        columns=columns,
        rows=np.arange(first_row, first_row + len(batch), dtype=np.int32),
        typed={
            at: set(columns[at].dictionary.to_pylist())
            for at, each in enumerate(batch.schema)
            if pa.types.is_floating(each.type) or pa.types.is_decimal(each.type)
        },
    )


def _as_text(column: pa.Array) -> pa.DictionaryArray:
    if pa.types.is_timestamp(column.type):
        column = pc.local_timestamp(column).cast(pa.date32())
    if pa.types.is_null(column.type):
        column = column.cast(pa.string())
    column = column.dictionary_encode()
    texts = column.dictionary.cast(pa.string())
    if pa.types.is_floating(column.dictionary.type) or pa.types.is_decimal(column.dictionary.type):
        # 123.0 is the code 123, and NaN is how pandas writes an empty cell.
        texts = pa.array(
            ["" if text == "nan" else plain(float(text)) for text in texts.to_pylist()], pa.string()
        )
    indices = column.indices.cast(pa.int32()).fill_null(len(texts))
    return pa.DictionaryArray.from_arrays(indices, pa.concat_arrays([texts, pa.array([""])]))
