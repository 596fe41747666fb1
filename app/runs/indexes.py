"""Sorting, filtering and searching a finished table without reading its rows.

A finished table never changes, so each column is ranked once. A query then works on a few small
arrays, alike on every database, and only the rows of its page are fetched.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from app.database.paging import Query, sort_column
from packwise.base.columns import Column

Positions = NDArray[np.intp]

_BETWEEN_ITEMS = "\0"


def rank_column(column: Column, values: pa.ChunkedArray) -> pa.DictionaryArray:
    """Return each value as its place among the different ones, with a missing one after them all.

    The different values themselves are kept only if they can be filtered by.
    """
    if column.kind == "list":
        values = pc.binary_join(values.cast(pa.list_(pa.string())), _BETWEEN_ITEMS)
    elif pa.types.is_null(values.type):
        values = values.cast(pa.string())
    encoded = values.dictionary_encode().combine_chunks()
    order, missing = pc.sort_indices(encoded.dictionary).to_numpy(), len(encoded.dictionary)
    ranks = np.full(missing + 1, missing, np.min_scalar_type(missing))
    ranks[order] = np.arange(missing)
    kept = encoded.dictionary.take(order) if column.filterable else pa.nulls(missing, pa.string())
    return pa.DictionaryArray.from_arrays(
        ranks[encoded.indices.fill_null(missing).to_numpy()],
        pa.concat_arrays([kept, pa.nulls(1, pa.string())]),
    )


class TableIndex:
    """`load` gives a column's ranks by its name, and is asked only for those that are needed."""

    def __init__(
        self, columns: Sequence[Column], load: Callable[[str], pa.DictionaryArray]
    ) -> None:
        self._columns, self._load = {column.name: column for column in columns}, cache(load)

    def narrow(self, positions: Positions, query: Query) -> Positions:
        """Keep the rows that pass a query's search and filters."""
        for name, wanted in query.filters.items():
            texts = self._load(name).dictionary
            if self._columns[name].kind == "list":
                fenced = pc.binary_join_element_wise("", texts, "", _BETWEEN_ITEMS)
                matches = pc.match_substring(fenced, _BETWEEN_ITEMS + wanted + _BETWEEN_ITEMS)
            else:
                matches = pc.equal(texts, wanted)
            positions = positions[self._holds(name, matches, positions)]
        for word in query.words:
            found = np.zeros(len(positions), bool)
            for name in (name for name, each in self._columns.items() if each.kind == "text"):
                texts = pc.utf8_lower(self._load(name).dictionary)
                matches = pc.match_substring(texts, pc.utf8_lower(word).as_py())
                found |= self._holds(name, matches, positions)
            positions = positions[found]
        return positions

    def among(self, positions: Positions, name: str, texts: pa.Array) -> Positions:
        """Keep the rows that have one of `texts` in a column."""
        matches = pc.is_in(self._load(name).dictionary, texts)
        return positions[self._holds(name, matches, positions)]

    def sort(self, positions: Positions, query: Query) -> Positions:
        """Ties keep their order, and missing values come last in either direction."""
        if not (name := sort_column(query, self._columns)):
            return positions
        ranks, missing = self._ranks(name, positions), len(self._load(name).dictionary) - 1
        if query.sort.startswith("-") and missing > 0:
            ranks = np.where(ranks == missing, ranks, missing - 1 - ranks)
        return positions[np.argsort(ranks, kind="stable")]

    def by_columns(self, names: Sequence[str]) -> Positions:
        """Return every row, in order of several columns."""
        return np.lexsort([self._load(name).indices.to_numpy() for name in reversed(names)])

    def distinct(self, positions: Positions, name: str) -> list[str]:
        texts = self._load(name).dictionary
        used = np.bincount(self._ranks(name, positions), minlength=len(texts)) > 0
        return list(filter(None, texts.filter(used).to_pylist()))

    def _holds(
        self, name: str, matches: pa.BooleanArray, positions: Positions
    ) -> NDArray[np.bool_]:
        flags = matches.fill_null(False).to_numpy(zero_copy_only=False)
        return flags.take(self._ranks(name, positions))

    def _ranks(self, name: str, positions: Positions) -> NDArray[Any]:
        return self._load(name).indices.to_numpy().take(positions)
