"""What a SKU's sales show to be doubtful, in themselves or in its catalogue row."""

from collections.abc import Iterator

import numpy as np

from packwise.base.formatting import number, plain
from packwise.demand import History
from packwise.retail.doubts import Doubt, Sku
from packwise.retail.figures import Figures

_VERY_LARGE_PACK, _LEAST_FIGURES_FOR_A_STEP, _LEAST_CHANGES = 500, 20, 8
TIMES_USUAL, TIMES_THIRD, LEAST_EXCESS, LEAST_FIGURES = 10, 4, 20, 6
"""What makes a figure far too high, for the data check and the forecast alike."""


def missing_step(sku: Sku, figures: Figures) -> Iterator[Doubt]:
    """Suggest a `unit_step` if most sales are fractions, or all are multiples of a set."""
    if "unit_step" in sku or len(sold := figures.amounts) < _LEAST_FIGURES_FOR_A_STEP:
        return
    whole = sold == np.floor(sold)
    if 2 * np.count_nonzero(whole & (sold > 0)) < np.count_nonzero(sold):
        step = 0.1 if np.median(sold[sold > 0]) >= 0.2 else 0.01
        seems = "Most of its sales are fractions, as if it were sold by weight"
    elif not (sold == 1).any() and whole.all():
        step = int(np.gcd.reduce(sold.astype(np.int64)))
        # Figures in whole packs are more likely to be deliveries than sets.
        in_packs = sku.get("pack", 1) > 1 and step % sku["pack"] == 0
        if step == 1 or in_packs or not _varies(figures):
            return
        seems = f"It only ever sells in multiples of {step:,}, as if in sets"
    else:
        return
    detail = f"{seems}, but it is planned in single units. Try a unit_step of {plain(step)}."
    yield Doubt("step", detail, ("unit_step",))


def _varies(figures: Figures) -> bool:
    """A figure that hardly ever changes is a multiple of itself, which shows nothing."""
    days = figures.evenly(figures.stores, missing=0)
    return bool(np.count_nonzero(np.diff(days)) >= _LEAST_CHANGES * len(days))


def pack_against_sales(sku: Sku, history: History) -> Iterator[Doubt]:
    """Doubt a very large pack that even the busiest store would take over four weeks to sell."""
    a_day = history.units.mean(axis=1).max()
    if (pack := sku.get("pack", 0)) >= _VERY_LARGE_PACK and pack > 28 * a_day:
        detail = (
            f"Today's pack is {number(pack)}, and its busiest store sells {number(7 * a_day)} a "
            "week."
        )
        yield Doubt("packs", detail, ("pack",))


def weeks_since_launch(history: History) -> int | None:
    """Return the weeks on sale, if the first sale follows a silence longer than any pause since."""
    weekly = history.weekly_units.sum(axis=0)
    selling = np.flatnonzero(weekly)
    return len(weekly) - int(selling[0]) if selling[0] >= np.diff(selling).max(initial=1) else None


def outliers(figures: np.ndarray) -> Iterator[tuple[int, int, float]]:
    """Yield the store, the period and the store's usual figure for each that is far too high.

    That is ten times the store's median sale and 20 units more, and also four times its third
    highest, which spares seasons and repeated promotions. `figures` is (stores, periods).
    """
    for store in np.flatnonzero(figures.max(axis=1) > LEAST_EXCESS):
        row = figures[store]
        sold = np.sort(row[row > 0])
        if len(sold) >= LEAST_FIGURES:
            usual = float(sold[len(sold) // 2])
            limit = max(TIMES_USUAL * usual, usual + LEAST_EXCESS, TIMES_THIRD * sold[-3])
            yield from ((int(store), int(at), usual) for at in np.flatnonzero(row > limit))
