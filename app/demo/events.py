"""What lifts or cuts the demo's sales for a while: offers, a feast, and empty shelves."""

from datetime import date

import numpy as np
import pandas as pd

# Two years of whole weeks, up to last Sunday. Promotions are also planned for four more.
DAYS = pd.date_range(end=pd.Timestamp(date.today()) - pd.offsets.Week(weekday=6), periods=104 * 7)
_MONDAYS = pd.date_range(DAYS[0], periods=104 + 4, freq="7D")
_SUNDAYS = _MONDAYS + pd.Timedelta(days=6)

_OFFERS = pd.DataFrame(
    [("Price cut", 0.15, 1.4), ("Price cut", 0.3, 1.8), ("Leaflet", 0.25, 2.2)],
    columns=["kind", "discount", "lift"],
)
_EASTER = np.array([pd.offsets.Easter().is_on_offset(sunday) for sunday in _SUNDAYS])
_EASTER_LIFT = 1.25

FEASTS = pd.DataFrame(
    {"sku": "", "store": "", "start": _MONDAYS, "end": _SUNDAYS, "kind": "Easter week"}
)[_EASTER]


def promotions(
    sku: str, on_sale: np.ndarray, random: np.random.Generator
) -> tuple[pd.DataFrame, np.ndarray]:
    """Return a SKU's offers, in all stores, and what they and the feasts lift each past week by."""
    chosen = random.random(len(_MONDAYS)) < 0.04
    chosen[: len(on_sale)] &= on_sale
    offers = _OFFERS.take(random.integers(len(_OFFERS), size=chosen.sum()))
    lift = np.where(_EASTER, _EASTER_LIFT, 1.0)
    lift[chosen] *= offers.pop("lift")
    rows = offers.assign(sku=sku, store="", start=_MONDAYS[chosen], end=_SUNDAYS[chosen])
    return rows, lift[: len(on_sale)]


def in_stock(stores: int, random: np.random.Generator) -> np.ndarray:
    """Return each day's share, by store. A shelf empties during a day, and for up to three more."""
    share = np.ones((stores, len(DAYS)))
    store, day = (random.random(share.shape) < 0.004).nonzero()
    share[store, day] = random.choice([0.25, 0.5, 0.75], len(day))
    lasts = np.minimum(random.integers(4, size=len(day)), len(DAYS) - 1 - day)
    for later in (1, 2, 3):
        share[store[lasts >= later], day[lasts >= later] + later] = 0
    return share
