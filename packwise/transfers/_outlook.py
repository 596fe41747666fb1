"""Where each store stands with each SKU. This step treats every SKU on its own."""

import math
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd
from scipy.special import ndtri

from packwise._arrays import Floats, Ints, kernel
from packwise.transfers._forecast import Forecast
from packwise.transfers._inputs import DETECTIONS, Network, Policy, Stock

_BASE, _COVER, _SLA1, _SLA2 = range(4)
_NEVER_DAYS = 1e9
_SLACK = 1e-9
"""Keeps a sum such as 0.1 + 0.2 + 0.2 from rounding to the wrong side."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Outlook:
    """All that choosing trips needs to know. Arrays have shape (skus, stores).

    `spare` is the most that a store may send. `need` and `surplus` are the detection rule's, and
    `days_left` is when the stock runs out. Each `until_…` is the forecast from today to that
    arrival; `until_lead` has a layer for each of the network's `leads`.
    """

    on_hand: Floats
    in_transit: Floats
    on_order: Floats
    margin: Floats
    dispersion: Floats
    error: Floats
    replenish_days: Ints
    spare: Ints
    need: Ints
    surplus: Ints
    days_left: Floats
    until_transit: Floats
    until_replenished: Floats
    until_replaced: Floats
    until_lead: Floats

    def to_frame(self) -> pd.DataFrame:
        """Return a row per SKU and store. Frames of different SKUs may be joined end to end."""
        columns = dict(vars(self))
        layers = columns.pop("until_lead")
        columns |= {f"until_lead_{speed}": layer for speed, layer in enumerate(layers)}
        return pd.DataFrame({name: values.ravel() for name, values in columns.items()})

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, stores: int) -> "Outlook":
        """The inverse of `to_frame`."""
        shape = (len(frame) // stores, stores)
        layers = frame.filter(like="until_lead_").to_numpy(float).T
        names = [each.name for each in fields(cls) if each.name != "until_lead"]
        columns = {name: frame[name].to_numpy(copy=True).reshape(shape) for name in names}
        return cls(**columns, until_lead=np.ascontiguousarray(layers).reshape(len(layers), *shape))


def assess(stock: Stock, forecast: Forecast, network: Network, policy: Policy) -> Outlook:
    """Set the stock against the forecast, and apply the policy's detection rule."""
    shape = stock.on_hand.shape
    if forecast.daily.shape[:2] != shape or len(network.cost) != shape[1]:
        raise ValueError("stock, forecast and network must have the same SKUs and stores")
    by_rule = policy.detection != "optimizer"
    figures = _project(
        forecast.daily.reshape(-1, forecast.daily.shape[2]),
        forecast.dispersion.ravel(),
        stock.on_hand.ravel(),
        stock.in_transit.ravel(),
        stock.transit_days.ravel(),
        stock.replenish_days.ravel(),
        stock.replace_days.ravel(),
        network.leads,
        DETECTIONS.index(policy.detection) if by_rule else _BASE,
        float(policy.alpha),
        ndtri(policy.lower_service_level),
        ndtri(policy.upper_service_level),
    )
    figures = figures.reshape(len(figures), *shape)
    spare = np.maximum(stock.on_hand - stock.min_display + _SLACK, 0).astype(int) * stock.carried
    return Outlook(
        on_hand=stock.on_hand,
        in_transit=stock.in_transit,
        on_order=stock.on_order,
        margin=stock.margin * stock.carried,
        dispersion=forecast.dispersion,
        error=forecast.error,
        replenish_days=stock.replenish_days,
        spare=spare,
        need=figures[0].astype(int) * stock.carried,
        surplus=np.minimum(figures[1].astype(int), spare),
        days_left=figures[2],
        until_transit=figures[3],
        until_replenished=figures[4],
        until_replaced=figures[5],
        until_lead=figures[6:],
    )


@kernel
def _project(
    daily: Floats,
    dispersion: Floats,
    on_hand: Floats,
    in_transit: Floats,
    transit_days: Ints,
    replenish_days: Ints,
    replace_days: Ints,
    leads: Ints,
    rule: int,
    alpha: float,
    lower_z: float,
    upper_z: float,
) -> Floats:
    """Return need, surplus, days left and the `until_…` sums; shape (6 + leads, cells)."""
    figures = np.empty((6 + len(leads), len(daily)))
    running = np.zeros(replace_days.max() + 9 if len(daily) else 0)
    for cell in range(len(daily)):
        replenish, transit = replenish_days[cell], transit_days[cell]
        span = 7 * max((replenish + 6) // 7, 1)
        column = 0
        for day in range(max(span, replace_days[cell]) + 1):
            running[day + 1] = running[day] + daily[cell, column]
            column = column + 1 if column + 1 < daily.shape[1] else 0
        mean, horizon = running[span] / span, alpha * replenish
        whole = int(horizon)
        summed = running[whole] + (horizon - whole) * (running[whole + 1] - running[whole])
        stock = on_hand[cell]
        left = _days_left(running, span, stock, in_transit[cell], transit)

        low = high = mean * horizon if rule == _SLA1 else summed
        if rule >= _SLA1:
            deviation = math.sqrt(dispersion[cell] * mean * horizon)
            low, high = low + lower_z * deviation, high + upper_z * deviation
        elif rule == _COVER and left < horizon - _SLACK:
            low, stock = summed - running[int(left + _SLACK)], 0.0
        elif rule == _COVER:
            stock += in_transit[cell] if transit < horizon else 0.0
            low = 0.0
        figures[0, cell] = max(np.ceil(np.floor(low + 0.5 + _SLACK) - stock - _SLACK), 0)
        figures[1, cell] = max(np.floor(stock - np.floor(high + 0.5 + _SLACK) + _SLACK), 0)
        figures[2, cell] = left
        figures[3, cell] = running[transit]
        figures[4, cell] = running[replenish]
        figures[5, cell] = running[replace_days[cell]]
        for speed in range(len(leads)):
            figures[6 + speed, cell] = running[min(leads[speed], replenish)]
    return figures


@kernel
def _days_left(running: Floats, span: int, stock: float, coming: float, arrival: int) -> float:
    """Return when the forecast first outruns the stock. After `span` days its mean goes on."""
    for day in range(span):
        if day == arrival:
            stock += coming
        if running[day + 1] > stock + _SLACK:
            return day + max(stock - running[day], 0.0) / (running[day + 1] - running[day])
    if running[span] <= 0:
        return _NEVER_DAYS
    stock += coming if arrival == span else 0.0
    return min(stock * span / running[span], _NEVER_DAYS)
