"""The second half of a proposal. Trips are shared, so they are chosen for all SKUs at once."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from packwise.base.formatting import count, day, money, number
from packwise.retail.goods import in_units
from packwise.studies.definition import Outcome, RunContext
from packwise.studies.tables import Tables
from packwise.studies.transfers.lanes import around_closures, read_roads
from packwise.studies.transfers.notes import about_roads, about_skus, remarks
from packwise.studies.transfers.planning import today_for
from packwise.studies.transfers.settings import TransferSettings
from packwise.studies.transfers.tables import STORES, TRANSFERS, TRIPS
from packwise.transfers import Outlook, plan_trips

_LANE = ["from_store", "to_store"]
_SHARED_COST = (
    "A trip that also carries other departments' goods counts by your share of its units."
)


def combine(tables: Tables, run: RunContext[TransferSettings]) -> Outcome:
    stores, skus, today = tables["stores"], tables["skus"], today_for(run.settings, run.sales_dates)
    roads = read_roads(stores, tables["lanes"], run.settings, run.costs.currency)
    outlook = Outlook.from_frame(tables.pop("outlook"), len(stores))
    network = around_closures(roads.network, tables, today)
    run.log(f"Choosing trips among {count(network.allowed.sum(), 'lane')}")
    proposal = plan_trips(outlook, network, run.settings.policy(), checkpoint=run.checkpoint)

    trips = proposal.trips.assign(trip=np.arange(len(proposal.trips)) + 1)
    trips["arrival_date"] = [today + timedelta(days) for days in trips["lead_days"]]
    lines = proposal.transfers.merge(trips[[*_LANE, "trip", "arrival_date"]], on=_LANE)
    lines = lines.sort_values(["trip", "sku"])
    steps, by_rule = skus["step"].to_numpy(float), run.settings.detection != "optimizer"
    lines["sender_on_hand"] = outlook.on_hand[lines["sku"], lines["from_store"]]
    if (steps != 1).any():
        counted = ["units", "sender_on_hand", "sales_won", "sales_missed"]
        lines[counted] = in_units(lines[counted].to_numpy(float), steps[lines["sku"], None])
        trips["units"] = trips["trip"].map(lines.groupby("trip")["units"].sum().round(9))
    lines = lines.assign(
        send_date=today,
        reason=list(_reasons(lines, outlook, steps, today, by_rule)),
        name=skus["name"].array.take(lines["sku"]),
        sku=skus["sku"].array.take(lines["sku"]),
    )
    summary, shared, warnings = remarks(tables, roads)
    summary |= {"today": today.isoformat()} | _totals(trips, lines)
    found = {
        "transfers": _named(lines, stores),
        "trips": _named(trips, stores),
        "stores": _by_store(trips, stores),
    }
    return Outcome(
        _headline(summary, run), summary, found | shared, _warnings(trips, today, run) + warnings
    )


def share(own: Tables, whole: Outcome, run: RunContext[TransferSettings]) -> Outcome:
    """The trips stay as proposed. These SKUs bear each one's cost by their share of its units."""
    lines, stores = TRANSFERS.typed(own["transfers"]), STORES.typed(whole.tables["stores"])
    sums = lines.assign(lines=1).groupby("trip")[["lines", "units", "expected_gain"]].sum()
    trips = TRIPS.typed(whole.tables["trips"]).set_index("trip").loc[sums.index]
    trips = trips.assign(**sums, cost=trips["cost"] * sums["units"] / trips["units"]).reset_index()
    trips["net_gain"] = trips["expected_gain"] - trips["cost"]
    summary, shared, warnings = about_skus(own)
    summary |= _totals(trips, lines) | {
        "today": whole.summary["today"],
        "skus": int(lines["sku"].nunique()),
        "assumptions": [_SHARED_COST, *about_roads(whole.summary["assumptions"])],
    }
    places = {end: pd.Index(stores["store"]).get_indexer(trips[end]) for end in _LANE}
    found = {"trips": trips, "stores": _by_store(trips.assign(**places), stores)}
    nothing = f"No transfer of these SKUs is proposed for {day(summary['today'])}."
    headline = _headline(summary, run) if len(trips) else nothing
    today = date.fromisoformat(summary["today"])
    return Outcome(headline, summary, found | shared, _warnings(trips[:0], today, run) + warnings)


def _totals(trips: pd.DataFrame, lines: pd.DataFrame) -> dict[str, Any]:
    units = round(float(trips["units"].sum()), 9)
    return {
        "trips": len(trips),
        "lines": len(lines),
        "units": int(units) if units.is_integer() else units,
        "sales_recovered": float((lines["sales_won"] - lines["sales_missed"]).sum()),
    } | {name: float(trips[name].sum()) for name in ("expected_gain", "cost", "net_gain")}


def _reasons(
    lines: pd.DataFrame, outlook: Outlook, steps: np.ndarray, today: date, by_rule: bool
) -> Iterator[str]:
    def stock(at: tuple[int, int]) -> str:
        on_hand, coming = (
            each[at] * steps[at[0]] for each in (outlook.on_hand, outlook.in_transit)
        )
        return number(on_hand) + (f" (and {number(coming)} in transit)" if coming else "")

    for sku, sender, receiver in zip(*(lines[name] for name in ["sku", *_LANE]), strict=True):
        there, here = (sku, receiver), (sku, sender)
        delivery = today + timedelta(int(outlook.replenish_days[there]))
        reason = (
            f"The receiver has {stock(there)} and expects to sell "
            f"{outlook.until_replenished[there] * steps[sku]:,.1f} before its delivery on "
            f"{delivery.day} {delivery:%b}. The sender has {stock(here)} and expects to sell "
            f"{outlook.until_replaced[here] * steps[sku]:,.1f} before it can restock."
        )
        if by_rule:
            need = number(outlook.need[there] * steps[sku])
            surplus = number(outlook.surplus[here] * steps[sku])
            reason += f" The rule finds a need of {need} and a surplus of {surplus}."
        yield reason


def _named(frame: pd.DataFrame, stores: pd.DataFrame) -> pd.DataFrame:
    """Replace the stores' places in the arrays with their codes and names."""
    return frame.assign(
        **{
            f"{end}_{column}": stores[column].array.take(frame[f"{end}_store"])
            for end in ("from", "to")
            for column in ("store", "name")
        }
    )


def _by_store(trips: pd.DataFrame, stores: pd.DataFrame) -> pd.DataFrame:
    def total(end: str, weights: Any) -> Any:
        return np.bincount(trips[end], weights, minlength=len(stores))

    return stores.assign(
        trips_out=total("from_store", None),
        lines_out=total("from_store", trips["lines"]),
        units_out=total("from_store", trips["units"]),
        units_in=total("to_store", trips["units"]),
    ).query("units_out > 0 or units_in > 0")


def _headline(summary: dict[str, Any], run: RunContext[TransferSettings]) -> str:
    if not summary["skus"]:
        return "No SKU could be assessed. The skipped list says why."
    if not summary["trips"]:
        by_rule = run.settings.detection != "optimizer"
        why = "the rule finds no trip to make" if by_rule else "no trip is worth making"
        return f"Move nothing on {day(summary['today'])}: {why}."
    net_gain = summary["net_gain"]
    return (
        f"Move {count(summary['units'], 'unit')} in {count(summary['trips'], 'trip')} on "
        f"{day(summary['today'])}, for an expected {'gain' if net_gain >= 0 else 'loss'} of "
        f"{money(abs(net_gain), run.costs.currency)} after transport."
    )


def _warnings(trips: pd.DataFrame, today: date, run: RunContext[TransferSettings]) -> list[str]:
    warnings = []
    if losing := int((trips["net_gain"] < 0).sum()):
        warnings.append(
            f"Expected to cost more than they earn: {count(losing, 'trip')}. Use the optimiser, or "
            "set the least profit to 0."
        )
    if run.sales_dates and (today - run.sales_dates[1]).days > 7:
        warnings.append(f"The latest sale on file is from {day(run.sales_dates[1])}.")
    return warnings
