"""Reading a finished run. Pages, the API, downloads and the command line all read through here."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import pandas as pd
from sqlalchemy import ColumnElement, Select, func, select, true
from sqlalchemy.orm import Session

from app import blocks
from app.columns import Column
from app.errors import ConflictError, NotFoundError, invalid, suggestion
from app.jobs.models import Job
from app.paging import ALL, Page, Query, Row, count_rows, narrow, window_of_blocks
from app.runs.models import ResultBlock, ResultRow, StoredTable


@dataclass(frozen=True)
class ResultTable:
    """A table `in_blocks` is stored by each part as it ends, and never reaches `combine`.

    That suits long tables read one SKU at a time. They cannot be sorted or searched.
    """

    name: str
    label: str
    columns: Sequence[Column]
    in_blocks: bool = False

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def conform(self, frame: pd.DataFrame | None) -> pd.DataFrame:
        """Return just this table's columns, with those that `frame` lacks left empty."""
        return pd.DataFrame(frame).reindex(columns=self.names)


class Results:
    whole = True

    def __init__(self, session: Session, run: Job) -> None:
        if run.status != "done":
            raise ConflictError(f"Run {run.id} is {run.status}, so it has no results.")
        self.session, self.run = session, run
        self.summary: dict[str, Any] = run.summary or {}
        self.headline = run.headline or ""
        self.warnings: list[str] = run.warnings
        self.currency: str = run.context["costs"]["currency"]

    @cached_property
    def _stored(self) -> dict[str, StoredTable]:
        found = select(StoredTable).filter_by(job_id=self.run.id).order_by(StoredTable.position)
        return {each.table_name: each for each in self.session.scalars(found)}

    @cached_property
    def _all_tables(self) -> dict[str, ResultTable]:
        return {
            name: ResultTable(
                name, each.label, [Column(**column) for column in each.columns], each.in_blocks
            )
            for name, each in self._stored.items()
        }

    @property
    def tables(self) -> dict[str, ResultTable]:
        return self._all_tables

    def table(self, name: str) -> ResultTable:
        if name not in self.tables:
            raise NotFoundError(f'This run has no table "{name}". {suggestion(name, self.tables)}')
        return self.tables[name]

    def page(self, name: str, query: Query) -> Page:
        return Page(list(self.rows(name, query)), self.count(name, query))

    def count(self, name: str, query: Query = ALL) -> int:
        table = self.table(name)
        if self.whole and not query.search and not query.filters:
            return self._stored[name].rows
        if table.in_blocks:
            return sum(block.rows for block in self._block_index(table, query))
        return count_rows(self.session, self._select(table, query))

    def rows(self, name: str, query: Query = ALL) -> Iterator[Row]:
        """Return rows as JSON would hold them: dates are ISO text, and missing values None."""
        table = self.table(name)
        if table.in_blocks:
            return self._block_rows(table, self._block_index(table, query), query)
        statement = self._select(table, query).limit(query.limit).offset(query.offset)
        found, names = (
            self.session.scalars(statement.execution_options(yield_per=2000)),
            table.names,
        )
        return (dict(zip(names, cells, strict=True)) for cells in found)

    def distinct(self, name: str, column: str) -> list[str]:
        """Return the different values of a text column, in order."""
        table = self.table(name)
        value = self._values(table)[column]
        statement = self._select(table, ALL).with_only_columns(value).order_by(None).distinct()
        return sorted(filter(None, self.session.scalars(statement)))

    def _shown(self, sku_column: Any) -> ColumnElement[bool]:
        return true()

    def _values(self, table: ResultTable) -> dict[str, ColumnElement[Any]]:
        values: dict[str, ColumnElement[Any]] = {}
        for position, column in enumerate(table.columns):
            cell = ResultRow.cells[position]
            values[column.name] = cell.as_float() if column.numeric else cell.as_string()
        return values | ({"sku": ResultRow.sku.expression} if "sku" in values else {})

    def _select(self, table: ResultTable, query: Query) -> Select[*tuple[Any, ...]]:
        statement = select(ResultRow.cells).filter_by(job_id=self.run.id, table_name=table.name)
        narrowed = narrow(statement, query, table.columns, self._values(table))
        return narrowed.where(self._shown(ResultRow.sku)).order_by(ResultRow.position)

    def _block_index(self, table: ResultTable, query: Query) -> Sequence[Any]:
        if query.sort or set(query.filters) - {"sku"}:
            raise invalid(f'"{table.name}" is listed in a fixed order, and filtered by SKU only.')
        statement = select(ResultBlock.part, ResultBlock.position, ResultBlock.rows).filter_by(
            job_id=self.run.id, table_name=table.name
        )
        if sku := query.filters.get("sku") or query.search.strip():
            statement = statement.filter_by(sku=sku)
        return sorted(
            self.session.execute(statement.where(self._shown(ResultBlock.sku))), key=tuple
        )

    def _block_rows(self, table: ResultTable, index: Sequence[Any], query: Query) -> Iterator[Row]:
        dates = [column.name for column in table.columns if column.kind == "date"]
        for at, wanted in window_of_blocks([block.rows for block in index], query):
            data = select(ResultBlock.data).filter_by(
                job_id=self.run.id,
                table_name=table.name,
                part=index[at].part,
                position=index[at].position,
            )
            for row in blocks.decode(self.session.scalars(data).one())[wanted].to_pylist():
                yield row | {name: row[name] and date.isoformat(row[name]) for name in dates}


def rows_in_blocks(session: Session, run_id: int, name: str) -> int:
    total = select(func.sum(ResultBlock.rows)).filter_by(job_id=run_id, table_name=name)
    return session.scalar(total) or 0
