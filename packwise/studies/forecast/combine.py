"""Adding the forecast and its errors up, and saying how it did on later weeks."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

import pandas as pd

from packwise.base.formatting import count, day, number, percent
from packwise.studies.definition import Outcome, RunContext
from packwise.studies.forecast.settings import ForecastSettings, demand_windows
from packwise.studies.forecast.tables import (
    ACCURACY,
    BY_WEEK,
    GROUP_WEEKS,
    SHARES,
    STORE_SUMS,
    STORE_WEEKS,
    SUMS,
)
from packwise.studies.forecast.warnings import about_the_days_ahead, about_the_sales, about_the_test
from packwise.studies.notes import tally
from packwise.studies.skipped import skipped_in, unknown_warnings
from packwise.studies.tables import ResultTable, Tables

_Run = RunContext[ForecastSettings]
_GROUP = ["department", "category"]


def summarise(items: Tables) -> Tables:
    if "adjustments" not in items or items["adjustments"].empty:
        return {}
    rows = items["adjustments"].astype({"start": "M8[s]", "end": "M8[s]"})
    sums = rows.groupby("reason").agg(
        stretches=("stores", "sum"), start=("start", "min"), end=("end", "max")
    )
    return {"adjustment_sums": sums.reset_index()}


def combine(tables: Tables, run: _Run) -> Outcome:
    skus = with_shares(ACCURACY.typed(tables.get("accuracy")))
    groups = skus.assign(skus=1, **{name: skus[name].fillna("") for name in _GROUP})
    stores = STORE_SUMS.typed(tables.get("store_sums"))
    names = stores.groupby("store")["name"].first()

    def by_store(*keys: str) -> pd.DataFrame:
        sums = stores.groupby(["store", *keys], as_index=False)[SUMS].sum()
        return with_shares(sums.assign(name=names.reindex(sums["store"]).to_numpy()))

    adjusted = pd.DataFrame(
        tables.get("adjustment_sums"), columns=["reason", "stretches", "start", "end"]
    )
    adjusted = adjusted.groupby("reason").agg({"stretches": "sum", "start": "min", "end": "max"})
    skipped, windows = skipped_in(tables), demand_windows(run)
    totals = added_up(skus)
    summary: dict[str, Any] = {
        "skus": len(skus),
        "items": int(totals["items"]),
        "units": float(totals["units"]),
        "start": windows[0].start.isoformat(),
        "end": windows[0].end.isoformat(),
        "horizon_days": run.settings.horizon_days,
        "test_start": (windows[1].end + timedelta(1)).isoformat() if windows[1:] else None,
        **{name: totals[name] for name in SHARES},
        "adjustments": adjusted["stretches"].astype(int).to_dict(),
        "notes": tally(skus["notes"]),
        "skus_skipped": len(skipped),
        "skipped_by_reason": tally(skipped["reason"]),
    }
    found = {
        "accuracy": skus.sort_values(["units", "sku"], ascending=[False, True]),
        "by_store": by_store(),
        "store_sums": by_store("department"),
        "by_group": with_shares(groups.groupby(_GROUP, as_index=False)[[*SUMS, "skus"]].sum()),
        "group_weeks": _weeks(GROUP_WEEKS, tables, _GROUP),
        "store_weeks": _weeks(STORE_WEEKS, tables, ["store", "department"]),
        "skipped": skipped,
    }
    warnings = [
        *about_the_sales(summary, adjusted),
        *about_the_days_ahead(summary, found["group_weeks"]),
        *about_the_test(summary, run.settings.test_weeks),
        *unknown_warnings(skipped),
    ]
    return Outcome(_headline(summary), summary, found, warnings)


def share(own: Tables, whole: Outcome, run: _Run) -> Outcome:
    """Sums by store and by week are kept for each department, so they count if all of it does."""
    mine = ACCURACY.conform(own.get("accuracy"))["department"].fillna("").value_counts()
    sizes = whole.tables["by_group"].groupby("department")["skus"].sum()
    departments = sizes.index[sizes == mine.reindex(sizes.index)]
    theirs = (whole.tables[each.name] for each in (STORE_SUMS, GROUP_WEEKS, STORE_WEEKS))
    kept = [each[each["department"].isin(departments)] for each in theirs]
    return combine(
        own | dict(zip(("store_sums", "group_weeks", "store_weeks"), kept, strict=True)), run
    )


def with_shares(sums: pd.DataFrame) -> pd.DataFrame:
    return sums.assign(
        **{
            n: sums[above] / sums[below].where(sums[below] > 0)
            for n, (above, below) in SHARES.items()
        }
    )


def added_up(rows: Any) -> dict[str, Any]:
    """Return the totals of rows with `SUMS`. A share that was not measured is None."""
    sums = pd.DataFrame(rows, columns=SUMS).astype(float).sum().to_frame().T
    return {
        n: None if pd.isna(each) else float(each) for n, each in with_shares(sums).iloc[0].items()
    }


def _weeks(table: ResultTable, tables: Tables, keys: list[str]) -> pd.DataFrame:
    rows = table.typed(tables.get(table.name)).astype({"week": "M8[s]"})
    return rows.groupby([*keys, "week"], as_index=False)[BY_WEEK].sum(min_count=1)


def on_later_weeks(figures: Mapping[str, Any]) -> str:
    """Say how the forecast did, if it was tested on any sales."""
    if figures["error"] is None:
        return ""
    error, plain = (percent(figures[name], 0) for name in ("error", "mean_error"))
    return f"In a test on past weeks its error was {error}, against {plain} for a 13-week mean."


def _headline(summary: Mapping[str, Any]) -> str:
    if not summary["items"]:
        return "Nothing could be forecast. The skipped list says why."
    days = count(summary["horizon_days"], "day")
    expected = f"Expect {number(summary['units'], 0)} units of {count(summary['skus'], 'SKU')} "
    return f"{expected}in the {days} after {day(summary['end'])}. {on_later_weeks(summary)}".strip()
