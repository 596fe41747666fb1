"""The SKUs that a run leaves out, and why."""

from collections.abc import Iterable, Iterator, Sequence

import pandas as pd

from packwise.base.columns import Column
from packwise.base.errors import some
from packwise.studies.tables import ResultTable, Tables

NO_SALES, UNKNOWN = "No sales in the period", "Not in the catalogue"

SKIPPED = ResultTable(
    "skipped",
    "Skipped SKUs",
    [Column("sku", "SKU"), Column("name", "Name"), Column("reason", "Reason", facet=True)],
)


class SkipError(Exception):
    """A SKU's data allows no honest answer. The message is the reason, in a planner's words."""


def unknown_rows(codes: Sequence[str]) -> pd.DataFrame:
    """Return rows of `skipped` for the codes that were asked for and are not in the catalogue."""
    return pd.DataFrame({"sku": codes}, dtype=str).assign(reason=UNKNOWN)


def with_unknown(parts: Iterable[Tables], codes: Sequence[str]) -> Iterator[Tables]:
    """Give each part a table `unknown`. Only the first has rows, so that they are listed once."""
    for part in parts:
        yield part | {"unknown": unknown_rows(codes)}
        codes = []


def skipped_in(tables: Tables) -> pd.DataFrame:
    """SKUs that merely didn't sell come last: the others are the ones to put right."""
    skipped = SKIPPED.conform(tables.get("skipped"))
    return skipped.assign(idle=skipped["reason"] == NO_SALES).sort_values(["idle", "sku"])


def unknown_warnings(skipped: pd.DataFrame) -> list[str]:
    codes = skipped.loc[skipped["reason"] == UNKNOWN, "sku"].tolist()
    return [f"{UNKNOWN}: {some(codes)}."] if codes else []
