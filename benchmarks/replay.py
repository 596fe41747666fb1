"""The replay kernel against NumPy vectorised over stores and packs, on generated demand."""

import sys
from datetime import date
from typing import Any

import numpy as np

from benchmarks.timing import best_seconds
from packwise.demand import parse_weekdays
from packwise.retail.calendars import Calendars
from packwise.ship_packs._replay import opening_shares
from packwise.ship_packs._replay_kernel import play_pairs

STORES, DAYS, PACKS = 200, 364, 96
TARGET = 10


def generate() -> dict[str, Any]:
    """A perishable SKU with markdowns, on Mon Wed Fri deliveries from one DC."""
    random = np.random.default_rng(1)
    rate = random.gamma(2, 2, (STORES, 1))
    level = np.repeat(1 + 4.5 * rate, DAYS, axis=1).astype(np.float32)
    calendars = Calendars.weekly(parse_weekdays("Mon Wed Fri"), np.ones(STORES, np.int64))
    return {
        "demand": random.poisson(rate, (STORES, DAYS)).astype(np.float32),
        "arrival": calendars.schedule(date(2024, 1, 1), DAYS).arrival,
        "reorder_point": level,
        "order_up_to": level,
        "first_day": np.zeros(STORES, np.int64),
        "stop_day": np.full(STORES, DAYS),
        "dc": np.zeros(STORES, np.int64),
        "shelf_capacity": np.full(STORES, 40, np.float32),
        "opening_share": opening_shares(STORES),
        "packs": np.arange(1.0, PACKS + 1),
        "selling_days": 8,
        "full_price_days": 6,
        "second_packs": np.arange(1.0, PACKS + 1),
        "in_season": np.zeros(DAYS, bool),
        "largest_taken": np.zeros(STORES),
    }


def play_with_numpy(case: dict[str, Any]) -> tuple[np.ndarray, np.ndarray]:
    """The same float32 arithmetic, a day at a time.

    To give NumPy its best chance, it relies on what this case has in common across stores: one
    calendar, one lead time and one DC.
    """
    packs, shelf = case["packs"].astype(np.float32), case["shelf_capacity"][:, None]
    life, full_price_days = case["selling_days"], case["full_price_days"]
    results = np.zeros((8, STORES, PACKS), np.float32)
    lost, spoiled, marked_down, overflow, stock_days, orders, received, stock = results
    dc_orders = np.zeros((1, DAYS, PACKS), np.float32)
    receipts = np.zeros((life + 1, STORES, PACKS), np.float32)
    opening = np.ceil(case["opening_share"][:, None].astype(float) * packs)
    delivery = (np.floor(case["reorder_point"][:, :1]) + opening).astype(np.float32)
    for day in range(DAYS):
        if delivery is not None:
            stock += delivery
            received += delivery
            overflow += np.minimum(delivery, np.maximum(stock - shelf, 0)) if day else 0
            delivery = None
        receipts[day % (life + 1)] = received
        wanted = case["demand"][:, day, None]
        today = np.minimum(stock, wanted)
        fresh = received - receipts[(day - full_price_days) % (life + 1)]
        marked_down += np.minimum(today, np.maximum(stock - fresh, 0))
        lost += wanted - today
        stock -= today
        expired = np.maximum(stock - (received - receipts[(day - life + 1) % (life + 1)]), 0)
        spoiled += expired
        stock -= expired
        stock_days += stock
        if case["arrival"][0, day] >= 0:
            ordering = stock <= case["reorder_point"][:, day, None]
            count = np.maximum(np.ceil((case["order_up_to"][:, day, None] - stock) / packs), 1)
            delivery = ordering * count * packs
            orders += ordering
            dc_orders[0, day] = delivery.sum(axis=0)
    return results, dc_orders


def main() -> None:
    case = generate()
    for ours, theirs in zip(play_pairs(**case), play_with_numpy(case), strict=True):
        np.testing.assert_array_equal(ours[: len(theirs)], theirs)
    kernel, numpy = best_seconds(
        lambda: play_pairs(**case), lambda: play_with_numpy(case), rounds=40
    )
    print(f"{STORES} stores × {DAYS} days × {PACKS} packs, with equal results")
    for name, seconds in (("Kernel", kernel), ("NumPy", numpy)):
        each = seconds * 1e9 / (STORES * DAYS * PACKS)
        print(f"{name:<7}{seconds * 1e3:6.1f} ms, {each:.2f} ns per store, day and pack")
    print(f"The kernel is {numpy / kernel:.1f} times as fast; the target is {TARGET}.")
    sys.exit(numpy / kernel < TARGET)


if __name__ == "__main__":
    main()
