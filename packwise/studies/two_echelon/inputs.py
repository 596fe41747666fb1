"""From the catalogue and the sales to the core's inputs: a network for each SKU and DC."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from packwise.demand import History, random_stream
from packwise.retail.frames import known_values
from packwise.retail.goods import lot_steps
from packwise.retail.supply import SupplyTerms
from packwise.studies.definition import RunContext
from packwise.studies.goods import still_supplied, why_no_saving
from packwise.studies.scope import history_window
from packwise.studies.skipped import NO_SALES, SkipError
from packwise.studies.supply import Deliveries, dc_rates
from packwise.studies.tables import Tables
from packwise.studies.two_echelon.settings import TwoEchelonSettings
from packwise.two_echelon import HandlingRates, Network, Options, Product, Trial, WeeklyDemand

LEAST_WEEKS = 4
DEFAULT_DC = "Default DC"


@dataclass(frozen=True)
class Region:
    """A DC and those of its stores that sell or list the SKU. Names are per stock point."""

    dc: str
    codes: list[str]
    names: list[str | None]
    network: Network
    demand: WeeklyDemand
    rates: HandlingRates
    default_deliveries: bool


@dataclass(frozen=True)
class SkuInputs:
    """`sku` holds only the catalogue values that are known. The model counts in its steps."""

    sku: Mapping[str, Any]
    product: Product
    options: Options
    demand: WeeklyDemand
    regions: list[Region]
    selling_days: float

    @property
    def step(self) -> float:
        return self.sku.get("unit_step", 1)


class PartInputs:
    """A part's tables, indexed once so that each SKU's inputs are cheap to assemble."""

    def __init__(self, part: Tables, run: RunContext[TwoEchelonSettings]) -> None:
        self.skus = known_values(part["skus"])
        self._run, self._settings = run, run.settings
        self._window = history_window(run.settings, run.sales_dates)
        self._sales = run.sales(part["skus"]["sku"].tolist(), self._window)
        self._listed = part["listings"].groupby("sku")["store"].agg(list).to_dict()
        self._dc_names = dict(zip(part["dcs"]["dc"], part["dcs"]["name"], strict=True))

        stores, self._terms = part["stores"], SupplyTerms(part, run.today)
        self._number = {code: number for number, code in enumerate(stores["store"])}
        self._code, self._name = stores["store"].to_numpy(object), stores["name"].to_numpy(object)
        self._dc = stores["dc"].astype(object).fillna("").to_numpy(str)
        self._rates = _rates(np.unique(self._dc).tolist(), part["dcs"], run)
        self._deliveries = Deliveries(
            stores, lead_days=Network.lead_days, delivery_days=Network.delivery_days
        )
        self._inside = stores["store"].isin(run.settings.own_customers).to_numpy()
        gaps = self._deliveries.default_days | self._deliveries.default_lead
        self._default_deliveries = gaps & ~self._inside

    def assemble(self, sku: Mapping[str, Any]) -> SkuInputs:
        codes, demand = self._demand(sku)
        product = self._product(sku)
        selling_days = sku.get("shelf_life_days", np.inf) - sku.get("removal_days", 0)
        stores = np.array([self._number[code] for code in codes])
        regions = []
        for dc in np.unique(self._dc[stores]).tolist():
            own = self._dc[stores] == dc
            theirs = WeeklyDemand(demand.units[own], demand.first_week[own])
            regions.append(self._region(sku, dc, stores[own], theirs))
        options = self._options(sku, selling_days)
        return SkuInputs(sku, product, options, demand, regions, selling_days)

    def _demand(self, sku: Mapping[str, Any]) -> tuple[list[str], WeeklyDemand]:
        sales = self._sales.get(code := sku["sku"])
        if sales is None or not (selling := sales.stores):
            raise SkipError(sku.get("left_out", NO_SALES))
        if reason := why_no_saving(sku):
            raise SkipError(reason)
        codes = still_supplied(self._terms, sku, sorted({*selling, *self._listed.get(code, [])}))
        sales = sales.in_steps(sku.get("unit_step", 1))
        demand = WeeklyDemand.of(
            sales.history(codes, random_stream(self._settings.seed, code))
            if self._settings.demand == "history"
            else History(self._window.start, sales.evenly(codes, missing=0))
        )
        if not demand.units.any():
            raise SkipError("No sales in the period's whole weeks")
        # With so short a window, a first sale in its second week says nothing about a launch.
        settled = demand.units[:, : max(demand.weeks - LEAST_WEEKS + 1, LEAST_WEEKS)].any()
        if not settled and not sales.sold_earlier:
            raise SkipError(f"Too new: under {LEAST_WEEKS} weeks of sales")
        return codes, demand

    def _product(self, sku: Mapping[str, Any]) -> Product:
        needed = {"unit_cost": "unit cost", "pack": "current pack"}
        if missing := [label for name, label in needed.items() if name not in sku]:
            raise SkipError(f"No {' and no '.join(missing)} in the catalogue")
        step = sku.get("unit_step", 1)
        return Product(
            unit_cost=sku["unit_cost"] * step,
            carton=round(lot_steps(sku["pack"], step)),
            layer=round(sku.get("layer_units", 0) / step) or None,
            pallet=round(sku.get("pallet_units", 0) / step) or None,
            loose_containers=sku.get("supplier") in self._settings.container_suppliers,
        )

    def _options(self, sku: Mapping[str, Any], selling_days: float) -> Options:
        settings, trial = self._settings, None
        if sku["replications"]:
            length = settings.model_dump(include={"years", "warm_up_days", "catch_up"})
            trial = Trial(replications=sku["replications"], **length)
        return Options(
            service_level=settings.class_targets.get(sku["abc_class"], settings.service_level),
            approximation=settings.approximation,
            max_cycle_weeks=min(settings.max_cycle_weeks, selling_days / 7),
            trial=trial,
            tune=settings.tune,
            max_short_shipments=settings.max_short_shipments,
        )

    def _region(
        self, sku: Mapping[str, Any], dc: str, stores: NDArray[np.int64], demand: WeeklyDemand
    ) -> Region:
        supplier = ("supplier_lead_days", "supplier_review_days")
        network = Network(
            demand.mean,
            demand.deviation,
            lead_days=self._deliveries.lead_days[stores],
            delivery_days=self._deliveries.weekdays[stores],
            own_customers=self._inside[stores],
            flow=sku.get("flow", "stocked"),
            working_days=self._settings.working_days,
            **{name: int(sku[name]) for name in supplier if name in sku},
        )
        points = len(network.weekly_units)
        names = [*self._name[stores], self._dc_names.get(dc)][:points]
        return Region(
            dc=dc or DEFAULT_DC,
            codes=[*self._code[stores], dc or DEFAULT_DC][:points],
            names=[name if isinstance(name, str) else None for name in names],
            network=network,
            demand=demand,
            rates=self._rates[dc],
            default_deliveries=bool(self._default_deliveries[stores].any()),
        )


def _rates(codes: list[str], dcs: pd.DataFrame, run: RunContext[Any]) -> dict[str, HandlingRates]:
    chain = HandlingRates(
        **{each.name: getattr(run.costs, each.name) for each in fields(HandlingRates)}
    )
    picking = dc_rates("picking_cost", codes, dcs, run)
    return {dc: replace(chain, picking_cost=cost) for dc, cost in zip(codes, picking, strict=True)}
