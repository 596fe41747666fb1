"""The study's answers, as sentences."""

from collections.abc import Mapping
from typing import Any

from packwise.base.formatting import count, money, number, percent
from packwise.fresh import DAYS_TO_SHELF, Scenario

_Row = Mapping[str, Any]


def days(amount: float) -> str:
    return f"{number(amount)} {'day' if amount == 1 else 'days'}"


def cover(row: _Row) -> str:
    return f"{days(row['dc_days'])} at the DC and {days(row['store_days'])} in stores"


def share_in_words(share: float) -> str:
    return f"{share * 100:.6g}%"


def answer(row: _Row, min_fill_rate: float, currency: str) -> str:
    """Return what to do about one row of `recommendations`."""
    floor = share_in_words(min_fill_rate)
    change = f"{money(abs(row['yearly_saving']), currency)} a year"
    if not row["feasible"]:
        return (
            f"No policy tried keeps every fill rate at {floor}. The nearest is {cover(row)}, with "
            f"{percent(row['dc_fill_rate'])} at the DC and {percent(row['store_fill_rate'])} in "
            "the lowest store."
        )
    if row["saving"] > 0:
        return (
            f"Hold {cover(row)}: saves {change}, {percent(row['saving_rate'], 0)} of today's "
            f"cost, with every fill rate at {floor} or more."
        )
    if row["current_feasible"]:
        today = {name: row[f"current_{name}"] for name in ("dc_days", "store_days")}
        return f"Keep {cover(today)}: no policy tried reaches {floor} for less."
    return f"Hold {cover(row)} to lift every fill rate to {floor}: costs {change} more than today."


def family_answer(summary: _Row, min_fill_rate: float, currency: str) -> str:
    floor, saving = share_in_words(min_fill_rate), summary["total_saving"]
    skus, able = summary["skus_simulated"], summary["skus_feasible"]
    if not able:
        return (
            f"No policy tried keeps every fill rate at {floor} for any of the {skus:,} SKUs. The "
            "table gives the nearest for each."
        )
    which = f"each of {skus:,} SKUs its" if able == skus else f"{able:,} of {skus:,} SKUs their"
    change = f"{money(abs(saving), currency)} a year"
    effect = (
        f"saves {change}, {percent(summary['saving_rate'], 0)} of today's cost"
        if saving >= 0
        else f"costs {change} more than today"
    )
    return f"Give {which} own cover: {effect}, with every fill rate at {floor} or more."


def no_selling_life(scenario: Scenario, transport_days: int, nearest: _Row) -> str:
    """`nearest` is the best that a shorter transport can do."""
    if transport_days > scenario.oldest_shipped_age:
        cause = (
            f"would reach the shelf {days(transport_days + DAYS_TO_SHELF)} old, and their shelf "
            f"life is {days(scenario.shelf_life_days)}"
        )
    else:
        cause = f"are past the DC's discard age of {days(scenario.dc_discard_age)}"
    verdict = (
        "that meets the fill rates"
        if nearest["feasible"]
        else f"reaches only {percent(nearest['lowest_fill_rate'])} and"
    )
    return (
        f"The lead time leaves no selling life: after {count(transport_days, 'day')} of transport, "
        f"goods {cause}. The nearest policy {verdict} needs transport cut to "
        f"{days(nearest['value'])}, with {cover(nearest)}."
    )
