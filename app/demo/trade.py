"""Generating a SKU's sales, and the other rows that go with them."""

from typing import Any

import numpy as np
import pandas as pd

from app.demo.events import DAYS, in_stock, promotions

_WEEKDAY_SHARE = np.array([0.85, 0.8, 0.85, 0.95, 1.2, 1.4, 0.95])
_SEASON_WEEKS, _SEASON_LIFT = 11, 7.0


def trade(
    sku: Any,
    stores: np.ndarray,
    size: np.ndarray,
    random: np.random.Generator,
    shelved: bool = True,
) -> dict[str, pd.DataFrame]:
    """Return one SKU's rows of each table. Larger stores list more SKUs."""
    listed = random.random(len(stores)) < np.minimum(0.45 + 0.4 * size, 1)
    stores = stores[listed]
    level = sku.daily_units * size[listed] * random.lognormal(0, 0.25, len(stores))
    weekly_lift = _weekly_lift(sku.peak_week, random)
    offers, promoted = promotions(sku.sku, weekly_lift > 0, random)
    weekly_lift *= promoted
    demand = np.outer(level, np.outer(weekly_lift, _WEEKDAY_SHARE).ravel())
    share = np.where((demand > 0) & shelved, in_stock(len(stores), random), 1)
    rate, (empty_store, empty_day) = demand * share, (share < 1).nonzero()
    tickets = random.poisson(rate / 1.15 * random.gamma(12, 1 / 12, rate.shape))
    doubles = random.binomial(tickets, 0.15)
    store, day = tickets.nonzero()
    pairs = pd.DataFrame({"sku": sku.sku, "store": stores})

    # Only fresh goods have a forecast of their own, and it misses by about 15%.
    weekly = np.outer(level * 7, weekly_lift)[: len(stores) * (sku.department == "Fresh")]
    weekly = weekly * random.lognormal(0, 0.15, weekly.shape)
    forecast_store, week = weekly.nonzero()
    recent = level * weekly_lift[-1]
    return {
        "listings": pairs.assign(
            min_display=np.clip(np.ceil(level / 3), 1, 6),
            shelf_capacity=np.ceil(np.maximum(2 * sku.pack, 9 * level)),
        ),
        "sales": pd.DataFrame(
            {
                "sku": sku.sku,
                "store": stores[store],
                "date": DAYS.values[day],
                "units": (tickets + doubles)[store, day],
                "tickets": tickets[store, day],
                "squared_units": (tickets + 3 * doubles)[store, day],
            }
        ),
        "forecasts": pd.DataFrame(
            {
                "sku": sku.sku,
                "store": stores[forecast_store],
                "date": DAYS.values[week * 7],
                "units": weekly[forecast_store, week].round(1),
            }
        ),
        "availability": pd.DataFrame(
            {
                "sku": sku.sku,
                "store": stores[empty_store],
                "date": DAYS.values[empty_day],
                "in_stock": share[empty_store, empty_day],
            }
        ),
        "promotions": offers,
        "stock": pairs.assign(
            on_hand=random.poisson((4 * recent + sku.pack / 2) * random.gamma(2, 0.5, len(stores))),
            in_transit=0,
            next_delivery=DAYS.values[-1] + random.integers(2, 8, len(stores)).astype("m8[D]"),
        ),
    }


def _weekly_lift(peak_week: int, random: np.random.Generator) -> np.ndarray:
    """Return each week's sales against the usual: a season, or perhaps a launch."""
    weeks = DAYS[::7].isocalendar()["week"].to_numpy(int)
    lift = np.ones(len(weeks))
    if peak_week:
        distance = np.abs((weeks - peak_week + 26) % 52 - 26)
        lift *= np.where(distance <= _SEASON_WEEKS // 2, _SEASON_LIFT, 1) / 2
    elif random.random() < 0.03:
        lift[: -random.integers(8, 30)] = 0
    return lift
