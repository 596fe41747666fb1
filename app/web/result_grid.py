"""A result table on a page."""

from collections.abc import Mapping
from urllib.parse import urlencode

from app.runs.results import Results
from app.web.grid import Grid, page_query
from packwise.base.columns import Row


def result_grid(results: Results, name: str, params: Mapping[str, str], sku_view: str = "") -> Grid:
    """Page through a table as `params` ask. Rows link to the study's `sku_view`, if it has one."""
    table, base = results.table(name), f"/runs/{results.run.id}"
    query = page_query(params, table.columns)

    def link(row: Row) -> str:
        keys: Row = {key: row[key] for key in ("sku", "store") if key in row}
        return f"{base}/{sku_view}?{urlencode(keys)}"

    return Grid(
        label=table.label,
        columns=table.columns,
        page=results.page(name, query),
        query=query,
        currency=results.currency,
        facets={
            each.name: results.distinct(name, each.name) for each in table.columns if each.facet
        },
        link=link if sku_view else None,
        download=f"{base}/tables/{name}.csv",
        sortable=not table.in_blocks,
    )
