"""Setting levels for 100,000 pairs of SKU and store, against a loop over items with SciPy."""

import sys
import time
from collections.abc import Callable
from datetime import date

import numpy as np
from scipy import stats

from packwise.demand import History
from packwise.reorder_points import Options, Sales, backtest, set_levels

STORES, DAYS, COVER_DAYS, TARGET = 200, 364, 8, 20
PLAIN = Options(variance="larger", max_cover_days=COVER_DAYS)


def generate(sku: int) -> Sales:
    """Lumpy demand of about a unit a day, up to six, with a sale on the first day."""
    random = np.random.default_rng(sku)
    rate = random.lognormal(0, 0.8, (STORES, 1)).clip(max=6)
    units = random.poisson(rate * random.gamma(4, 1 / 4, (STORES, DAYS)))
    units[:, 0] += 1
    return Sales(History(date(2025, 1, 6), units))


def levels_by_loop(units: np.ndarray) -> tuple[float, float]:
    """One item's levels under `PLAIN`, with a lead time of one day and daily deliveries."""
    mean, variance = units.mean(), units.var(ddof=1)
    if variance > mean:
        point = float(stats.nbinom.ppf(0.99, 2 * mean**2 / (variance - mean), mean / variance))
    else:
        point = float(stats.poisson.ppf(0.99, 2 * mean))
    demand, ranked = units.tolist(), []
    for quantity in range(1, max(int(COVER_DAYS * mean + 1e-6), 1) + 1):
        stock, arrival, order, stockouts, total = point + quantity, -1, 0.0, 0, 0.0
        for day, wanted in enumerate(demand):
            if day == arrival:
                stock += order
            if stock <= point and day >= arrival:
                arrival, order = day + 2, quantity * ((point - stock) // quantity + 1)
            stock = max(stock - wanted, 0)
            stockouts += stock == 0
            total += stock
        ranked.append((stockouts, total, quantity))
    return point, min(ranked)[2]


def seconds_for(pairs: int, work: Callable[[Sales], object]) -> float:
    """Return the processor time of `work` on fresh SKUs, without that of generating them."""
    seconds = 0.0
    for sku in range(pairs // STORES):
        sales = generate(sku)
        start = time.process_time()
        work(sales)
        seconds += time.process_time() - start
    return seconds


def main() -> None:
    def loop(sales: Sales) -> list[tuple[float, float]]:
        return [levels_by_loop(units) for units in sales.history.units]

    sample = generate(0)
    ours = set_levels(sample, options=PLAIN)
    assert loop(sample) == list(zip(ours.reorder_point, ours.order_quantity, strict=True))
    backtest(sample)  # Compiles the remaining kernel.

    slow = seconds_for(2_000, loop) / 2_000
    print(f"Loop over items, 2,000 pairs: {slow * 1e6:.0f} µs a pair")
    cases = [
        *(
            ("Same fit", pairs, lambda sales: set_levels(sales, options=PLAIN))
            for pairs in (10_000, 100_000)
        ),
        *(("Default fit", pairs, set_levels) for pairs in (10_000, 30_000, 100_000)),
        ("Test on 13 later weeks", 10_000, backtest),
    ]
    speeds = []
    for name, pairs, work in cases:
        seconds = seconds_for(pairs, work)
        speed = "" if work is backtest else f", {slow * pairs / seconds:.0f} times the loop's rate"
        each = f"{seconds / pairs * 1e6:.0f} µs a pair"
        print(f"{name}, {pairs:,} pairs: {seconds:.2f} s, {each}{speed}")
        speeds += [slow * pairs / seconds] * (pairs == 100_000)
    sys.exit(min(speeds) < TARGET)


if __name__ == "__main__":
    main()
