"""The chains that the transfer benchmarks run on."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from packwise.transfers import Chain, Forecaster, Network, ReviewCalendar, Simulation

PAST_DAYS = 112
M5_PERIODS, M5_DAYS = 9, 182
MONDAYS, THURSDAYS = ReviewCalendar.parse("Mon"), ReviewCalendar.parse("Thu")


@dataclass(frozen=True)
class Case:
    """A chain over its whole history. Stores order on Monday evenings."""

    chain: Chain
    network: Network
    order_cost: float

    def period(self, first_day: int, days: int) -> tuple[Chain, Forecaster]:
        sales = self.chain.demand[:, :, first_day - PAST_DAYS : first_day + days]
        start = self.chain.start + timedelta(first_day)
        chain = replace(self.chain, start=start, demand=sales[:, :, PAST_DAYS:])
        return chain, Forecaster(sales, PAST_DAYS, carried=chain.carried)

    def simulation(self, first_day: int, days: int) -> Simulation:
        chain, forecaster = self.period(first_day, days)
        # Thousands of policies ask for the same few forecasts.
        forecaster.on = cache(forecaster.on)  # type: ignore[method-assign]
        return Simulation(chain, forecaster, self.network, MONDAYS, order_cost=self.order_cost)


def fashion_network(stores: int, random: np.random.Generator) -> Network:
    """Trips cost 12 to 25.50 by distance, as in Oliveira (2015), and take a day."""
    east, north = random.random((2, stores))
    distance = np.hypot(east[:, None] - east, north[:, None] - north)
    return Network(12 + 13.5 * distance / distance.max())


def fashion_rates(skus: int, stores: int, random: np.random.Generator) -> np.ndarray:
    """About one unit a week for each SKU and store, varying by SKU, by store and by local taste."""
    sizes = random.lognormal(-0.32, 0.8, (skus, 1)) * random.lognormal(-0.125, 0.5, stores)
    return 0.15 * sizes * random.gamma(4, 1 / 4, (skus, stores))


def fashion(days: int, seed: int = 1, skus: int = 300, stores: int = 21) -> Case:
    """A generated chain with busy weekends, whose SKUs drift in and out of favour."""
    random = np.random.default_rng(seed)
    day = np.arange(PAST_DAYS + days)
    week = np.array([0.7, 0.7, 0.8, 0.9, 1.1, 1.7, 1.1])[day % 7]
    favour = np.exp(0.4 * np.sin(2 * np.pi * (day / 364 + random.random((skus, 1, 1)))))
    rate = fashion_rates(skus, stores, random)[:, :, None] * week * favour
    margin = random.uniform(15, 45, (skus, 1))
    chain = Chain(
        start=date(2025, 1, 6),
        demand=random.poisson(rate * random.gamma(4, 1 / 4, rate.shape)),
        margin=margin,
        unit_cost=0.8 * margin,
        lead_days=3,
    )
    return Case(chain, fashion_network(stores, random), order_cost=2.10)


def m5(folder: Path, days: int, trip_cost: float) -> Case:
    """The last `days` of the M5 sample. Trips stay within a state, and take a day."""
    sales = pd.read_csv(folder / "sales.csv.gz").pivot(
        index=["sku", "store"], columns="date", values="units"
    )
    sales = sales.iloc[:, -(PAST_DAYS + days) :]
    codes, stores = sales.index.levels
    skus = pd.read_csv(folder / "skus.csv", index_col="sku").loc[codes]
    chain = Chain(
        start=date.fromisoformat(sales.columns[0]),
        demand=sales.to_numpy().reshape(len(codes), len(stores), -1),
        margin=(skus["price"] - skus["unit_cost"]).to_numpy()[:, None],
        unit_cost=skus[["unit_cost"]].to_numpy(),
        pack=skus[["pack"]].to_numpy(),
        lead_days=3,
    )
    state = np.array([store[:2] for store in stores])
    return Case(chain, Network(np.where(state[:, None] == state, trip_cost, np.inf)), order_cost=0)
