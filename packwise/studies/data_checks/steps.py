"""Checking each SKU's catalogue row and sales, and finding its season."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

import pandas as pd

from packwise.base.columns import Row
from packwise.base.formatting import count, day, number
from packwise.demand import DAYS_A_YEAR, History
from packwise.retail import sales_doubts
from packwise.retail.doubts import CHECKS, MERE_GAPS, Doubt, Sku
from packwise.retail.frames import known_values
from packwise.ship_packs import Season, find_season
from packwise.studies.data_checks.settings import CheckSettings
from packwise.studies.data_checks.tables import TABLES
from packwise.studies.definition import Outcome, RunContext
from packwise.studies.frames import stacked
from packwise.studies.goods import doubt_rows
from packwise.studies.notes import ABOUT
from packwise.studies.scope import history_window, parts_by_sku, select_skus
from packwise.studies.ship_packs.compute import weekly_columns
from packwise.studies.skipped import unknown_warnings, with_unknown
from packwise.studies.source import Source
from packwise.studies.tables import Tables

_SKUS_A_PART = 300


def plan(source: Source, run: RunContext[CheckSettings]) -> Iterator[Tables]:
    skus, unknown = select_skus(source, run.settings)
    catalogue = source.table("skus").set_index("sku")
    group = catalogue["category"].fillna(catalogue["department"])
    perishing = catalogue["shelf_life_days"].notna().groupby(group).transform("mean")
    skus = skus.assign(peers_perish=skus["sku"].map(perishing) >= 0.5)
    return with_unknown(parts_by_sku(source, skus, _SKUS_A_PART, "stock"), unknown)


def compute(part: Tables, run: RunContext[CheckSettings]) -> Tables:
    window = history_window(run.settings, run.sales_dates)
    sales = run.sales(part["skus"]["sku"].tolist(), window)
    found: dict[str, list[Row]] = {"checked": [], "doubts": [], "seasons": [], "outliers": []}
    weeks, of_catalogue = [], defaultdict(list)
    for row in part["doubts"].to_dict("records"):
        of_catalogue[row["sku"]].append(row | {name: [*row[name]] for name in ("fields", "values")})
    for sku in known_values(part["skus"]):
        run.checkpoint()
        about = {column.name: sku.get(column.name) for column in ABOUT}
        doubts, figures = [], sales.get(sku["sku"])
        if "left_out" in sku:
            found["checked"].append(about | {"doubts": 0})
            continue
        if figures is None or not (stores := figures.stores):
            doubts.append(Doubt("no_sales", "It has no sales in the period, so a run skips it."))
        else:
            history = History(window.start, figures.evenly(stores, missing=0))
            weeks.append((sku["sku"], weekly_columns(history)))
            doubts += sales_doubts.missing_step(sku, figures)
            doubts += sales_doubts.pack_against_sales(sku, history)
            if season := _season(sku, history, run.settings.min_season_weeks):
                found["seasons"].append(about | season)
            if high := _outliers(history, stores, figures.weekly):
                found["outliers"] += [{"sku": sku["sku"]} | each for each in high]
                doubts.append(_worst_outlier(high))
            if not figures.sold_earlier and (on_sale := sales_doubts.weeks_since_launch(history)):
                doubts.append(
                    Doubt("short_history", f"It was first sold {count(on_sale, 'week')} ago.")
                )
        rows = of_catalogue[sku["sku"]] + doubt_rows(sku, doubts)
        found["checked"].append(about | {"doubts": len(rows)})
        found["doubts"] += rows
    frames = {name: pd.DataFrame(each) for name, each in found.items()}
    return frames | {"weekly_sales": stacked(weeks), "unknown": part["unknown"]}


def _season(sku: Sku, history: History, min_weeks: int) -> Row | None:
    stated = Season.stated(sku.get("season_start_week"), sku.get("season_end_week"))
    season = stated or find_season(history, min_weeks)
    if season is None or season.all_year:
        return None
    return {
        "season_start_week": season.start_week,
        "season_end_week": season.end_week,
        "source": "catalogue" if stated else "sales",
        "share": history.units[:, season.days_of(history)].sum() / history.units.sum(),
    }


def _outliers(history: History, stores: list[str], weekly: bool) -> list[Row]:
    figures = history.weekly_units if weekly else history.units
    return [
        {
            "store": stores[store],
            "date": history.mondays[at] if weekly else history.start + timedelta(at),
            "grain": "week" if weekly else "day",
            "units": round(figures[store, at], 6),
            "usual": round(usual, 6),
        }
        for store, at, usual in sales_doubts.outliers(figures)
    ]


def _worst_outlier(outliers: list[Row]) -> Doubt:
    worst = max(outliers, key=lambda each: each["units"] / each["usual"])
    when = "in the week from" if worst["grain"] == "week" else "on"
    others = f" It has {len(outliers) - 1:,} more like it." if len(outliers) > 1 else ""
    return Doubt(
        "outlier",
        f"Store {worst['store']} sold {number(worst['units'])} {when} {day(worst['date'])}, "
        f"against a usual {number(worst['usual'])}.{others}",
    )


def combine(tables: Tables, run: RunContext[CheckSettings]) -> Outcome:
    found = {
        each.name: each.conform(tables.get(each.name)) for each in TABLES if not each.in_blocks
    }
    harm = {name: rank for rank, name in enumerate(CHECKS)}
    doubts = found["doubts"].sort_values("check", key=lambda names: names.map(harm), kind="stable")
    summary: dict[str, Any] = {
        "skus_checked": len(found["checked"]),
        "skus_in_doubt": int(doubts["sku"].nunique()),
        "skus_suspect": int(doubts.loc[~doubts["check"].isin(MERE_GAPS), "sku"].nunique()),
        "doubts_by_check": dict(Counter(doubts["check"])),
        "seasons": len(found["seasons"]),
    }
    warnings = unknown_warnings(tables["unknown"]) if "unknown" in tables else []
    if (days := history_window(run.settings, run.sales_dates).days) <= DAYS_A_YEAR - 7:
        warnings.append(f"The sales cover {count(days, 'day')}, which a run scales up to a year.")
    checked, seasons = count(summary["skus_checked"], "SKU"), count(summary["seasons"], "season")
    headline = (
        f"Look at the data of {summary['skus_suspect']:,} of {checked}, and at {seasons}."
        if summary["skus_suspect"]
        else f"Nothing looks wrong in the data of {checked}. The check found {seasons}."
    )
    if gaps := summary["skus_in_doubt"] - summary["skus_suspect"]:
        headline += f" A weight, a size or sales are all that is missing for {count(gaps, 'SKU')}."
    return Outcome(headline, summary, found | {"doubts": doubts}, warnings)
