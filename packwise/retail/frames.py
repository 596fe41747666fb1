"""A table's rows as the DataFrame that a study reads, wherever they were kept."""

from collections.abc import Iterable, Sequence
from datetime import date
from itertools import compress, repeat
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from packwise.base.columns import Row
from packwise.retail.fields import Field, TableDefinition

_ARROW_TYPES = {
    str: pa.string(),
    int: pa.float64(),
    float: pa.float64(),
    bool: pa.bool_(),
    date: pa.date32(),
}


def table_frame(
    table: TableDefinition, names: Sequence[str], rows: Iterable[tuple[Any, ...]]
) -> pd.DataFrame:
    """Return every field, in order of key. `rows` hold the fields `names`, the keys first.

    Every number is a float, with NaN for unknown. A date is a `date`. Other unknown values are
    None.
    """
    row = pa.struct({name: _ARROW_TYPES[table.by_name[name].kind.python_type] for name in names})
    found = pa.array(sorted(rows), row)
    return pd.DataFrame({field.name: _series(field, found) for field in table.fields}, copy=False)


def _series(field: Field, found: pa.StructArray) -> pd.Series:
    # An empty column of the text type would stay text when it is mapped to numbers.
    if field.key and field.kind.python_type is str and len(found):
        return pd.Series(found.field(field.name), dtype="str")
    kind = float if field.kind.python_type in (int, float) else object
    if field.name not in found.type.names:
        return pd.Series(np.full(len(found), None, kind), dtype=kind, copy=False)
    if field.kind.python_type is date:
        return pd.Series(found.field(field.name).to_pandas(date_as_object=True), dtype=object)
    return pd.Series(found.field(field.name).to_numpy(zero_copy_only=False), dtype=kind)


def records_of(table: TableDefinition, frame: pd.DataFrame) -> list[Row]:
    columns = [_values(table.by_name[name].kind.python_type, each) for name, each in frame.items()]
    named = map(zip, repeat(list(frame)), zip(*columns, strict=True))
    return list(map(dict, named))


def numbered_records(table: TableDefinition, frame: pd.DataFrame) -> list[tuple[int, Row]]:
    return list(zip(frame.index.tolist(), records_of(table, frame), strict=True))


def _values(python_type: type, column: pd.Series) -> list[object]:
    """Equal values share one object."""
    codes, different = pd.factorize(column)
    values = [each.date() if python_type is date else python_type(each) for each in different]
    return np.array([*values, None], object)[codes].tolist()


def known_values(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Return each row without its empty cells."""
    names, rows = table.columns.tolist(), table.to_numpy(object).tolist()
    return [
        dict(compress(zip(names, row, strict=True), known))
        for row, known in zip(rows, table.notna().to_numpy().tolist(), strict=True)
    ]
