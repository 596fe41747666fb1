"""What a run says in a sentence, on a SKU's page or the home page."""

from dataclasses import dataclass
from urllib.parse import urlencode

from app.database.paging import Query
from app.runs.results import Results
from packwise.base.columns import Row


@dataclass(frozen=True)
class Remark:
    """`page` is the address of the detail, after /runs/ID."""

    text: str
    page: str = ""

    @classmethod
    def at(cls, page: str, sku: Row, text: str) -> "Remark":
        """Return a remark that leads to one SKU's part of a view or a table."""
        return cls(text, f"/{page}?{urlencode({'sku': sku['sku']})}")


def rows_about(results: Results, table: str, sku: Row) -> list[Row]:
    return list(results.rows(table, Query(filters={"sku": sku["sku"]})))


def why_skipped(results: Results, sku: Row) -> Remark | None:
    """Give the reason if the table `skipped` lists the SKU."""
    for row in rows_about(results, "skipped", sku):
        return Remark.at("tables/skipped", sku, f"Skipped. {row['reason'].rstrip('.')}.")
    return None
