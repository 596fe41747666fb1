"""Reading Parquet. Its values become text too, so that one set of rules checks every format."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from app.formatting import plain
from app.imports import limits
from app.imports.sheet import Sheet, compacted

_ROWS_AT_ONCE = 2**20


def read_parquet(path: Path, most_rows: int | None) -> Sheet:
    metadata = pyarrow.parquet.read_metadata(path)
    limits.check_shape(metadata.num_rows, metadata.num_columns)
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    unpacked = sum(group.total_byte_size for group in groups)
    cells = metadata.num_rows * metadata.num_columns
    limits.check_unpacked(max(unpacked, cells), path.stat().st_size)
    schema = metadata.schema.to_arrow_schema()
    fields = [each for each in schema if not pa.types.is_nested(each.type)]
    names = list(dict.fromkeys(each.name for each in fields))
    chunks: list[list[pa.DictionaryArray]] = [[_as_text(pa.array([], pa.string()))] for _ in fields]
    with pyarrow.parquet.ParquetFile(path, read_dictionary=names) as file:
        for batch in file.iter_batches(most_rows or _ROWS_AT_ONCE, columns=names):
            fields = list(batch.schema)
            for parts, column in zip(chunks, batch.columns, strict=True):
                parts.append(_as_text(column))
            if most_rows:
                break
    columns = [compacted(pa.chunked_array(parts).combine_chunks()) for parts in chunks]
    return Sheet(
        headers=[each.name for each in fields],
        columns=columns,
        rows=np.arange(2, len(columns[0]) + 2 if columns else 0, dtype=np.int32),
        typed={
            at: set(columns[at].dictionary.to_pylist())
            for at, each in enumerate(fields)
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
