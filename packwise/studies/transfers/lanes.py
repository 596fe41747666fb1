"""The trips that may be made: from the lanes table, the stores' coordinates, or one flat cost."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from packwise.base.errors import invalid
from packwise.base.formatting import count, money, number
from packwise.demand import DAYS_A_YEAR
from packwise.retail.supply import CLOSED, SupplyTerms
from packwise.studies.source import Source
from packwise.studies.tables import Tables
from packwise.studies.transfers.settings import SharedSettings
from packwise.transfers import Network, distances_km

_MOST_STORES = 2000


@dataclass(frozen=True)
class Roads:
    """The network between `stores`, and in words what stood in for data that it lacked."""

    network: Network
    assumptions: list[str]
    warnings: list[str]


def read_roads(
    stores: pd.DataFrame, lanes: pd.DataFrame, settings: SharedSettings, currency: str
) -> Roads:
    km = distances_km(stores["latitude"].to_numpy(float), stores["longitude"].to_numpy(float))
    if settings.trip_cost is None:
        stand_in = settings.trip_base_cost + settings.cost_per_km * km
        base, per_km = (
            money(n, currency, 2) for n in (settings.trip_base_cost, settings.cost_per_km)
        )
        price = f"{base} plus {per_km} a km in a straight line"
    else:
        stand_in, price = (
            np.full(km.shape, settings.trip_cost),
            money(settings.trip_cost, currency, 2),
        )
    days, time = np.full(km.shape, settings.trip_days), count(settings.trip_days, "day")
    handling = settings.handling_cost_per_unit
    assumptions, warnings = [_handling_in_words(handling, currency)], []
    if lanes.empty:
        cost, reach = stand_in, "any two stores"
        if settings.trip_cost is None:
            cost = np.where(km <= settings.max_distance_km, stand_in, np.inf)
            reach = f"stores up to {number(settings.max_distance_km)} km apart"
            if lost := int(np.isnan(km.diagonal()).sum()):
                warnings.append(f"Left out for want of coordinates: {count(lost, 'store')}.")
        assumptions.append(
            f"With no lanes table, a trip between {reach} costs {price}, and takes {time}."
        )
        return Roads(
            Network(cost, lead_days=days, handling_cost_per_unit=handling), assumptions, warnings
        )

    lanes, codes = lanes[lanes["from_store"] != lanes["to_store"]], pd.Index(stores["store"])
    at = codes.get_indexer(lanes["from_store"]), codes.get_indexer(lanes["to_store"])
    unpriced, untimed = lanes["cost"].isna().to_numpy(), lanes["lead_days"].isna().to_numpy()
    cost = np.full(km.shape, np.inf)
    cost[at] = np.where(unpriced, stand_in[at], lanes["cost"])
    days[at] = np.where(untimed, days[at], lanes["lead_days"])
    if unusable := int(np.isnan(cost).sum()):
        warnings.append(
            f"Not used for want of a cost: {count(unusable, 'lane')}. Load their costs, or set a "
            "flat cost."
        )
    if guessed := int(unpriced.sum()) - unusable:
        assumptions.append(f"On {count(guessed, 'lane')} with no cost, a trip costs {price}.")
    if untimed.any():
        assumptions.append(f"On {count(untimed.sum(), 'lane')} with no lead time, it takes {time}.")
    network = Network(
        np.where(np.isnan(cost), np.inf, cost), lead_days=days, handling_cost_per_unit=handling
    )
    return Roads(network, assumptions, warnings)


def _handling_in_words(cost: float, currency: str) -> str:
    if not cost:
        return "No handling is charged by the unit, so a trip costs the same whatever it carries."
    price = money(cost, currency, 2 if round(cost, 2) == cost else 4)
    return f"A trip's cost includes handling at {price} for each unit that it carries."


def check_lanes(source: Source, settings: SharedSettings) -> Network:
    """Return the network, or refuse a run that would have no lane."""
    stores = source.table("stores")
    if len(stores) > _MOST_STORES:
        raise invalid(f"Transfers can be planned for at most {_MOST_STORES:,} stores.")
    if len(stores) < 2:
        raise invalid(
            "There is no usable lane, for want of a second store. Import the stores table."
        )
    network = read_roads(stores, source.table("lanes"), settings, "").network
    if not network.allowed.any():
        raise invalid(
            "There is no usable lane between stores. Import the lanes table with a cost for each "
            "trip, or the coordinates of stores no farther apart than the longest trip, or set a "
            "flat cost for a trip (trip_cost)."
        )
    return network


def around_closures(network: Network, calendars: Tables, today: date) -> Network:
    """Return the lanes of a day: no shut store sends, and a trip waits for its receiver to open.

    A store that has closed for good may still be emptied.
    """
    supply = SupplyTerms(calendars, today - timedelta(1)).of({})
    is_open = supply.calendars.schedule(today, 2 * DAYS_A_YEAR).on_sale
    day = np.arange(is_open.shape[1])
    next_open = np.minimum.accumulate(np.where(is_open, day, len(day))[:, ::-1], axis=1)[:, ::-1]
    lead_days = next_open[np.arange(len(is_open)), network.lead_days]
    usable = (is_open[:, :1] | (supply.ended == CLOSED)[:, None]) & (lead_days < len(day))
    return replace(network, cost=np.where(usable, network.cost, np.inf), lead_days=lead_days)
