"""From a typed scenario, or a SKU and its sales, to the core's inputs."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from packwise.demand import format_weekdays, parse_weekdays, random_stream
from packwise.fresh import (
    DAYS_TO_SHELF,
    Costs,
    Experiment,
    NormalDemand,
    Policy,
    ResampledDemand,
    Scenario,
    decay_curve,
)
from packwise.retail.frames import known_values
from packwise.retail.goods import lot_steps
from packwise.retail.supply import SupplyTerms
from packwise.studies.definition import RunContext
from packwise.studies.fresh.settings import EXAMPLE, LONGEST_LEAD_DAYS, FreshSettings
from packwise.studies.goods import still_supplied, why_no_saving
from packwise.studies.scope import history_window
from packwise.studies.skipped import NO_SALES, SkipError
from packwise.studies.supply import Deliveries, dc_rates
from packwise.studies.tables import Tables

# The source's salad: a growth of 0.2535 over 14 days, and discarded at the DC on the 8th.
_GROWTH_OVER_LIFE, _DISCARD_SHARE = 0.2535 * 14, 8 / 14
_TODAY = Policy(dc_days=1.0, store_days=2.5)
_SUPPLIER_LEAD_DAYS = 7
_LEAST_WEEKS = 4


@dataclass(frozen=True)
class Case:
    """One product as the core takes it. `locations` names the stores and then the DCs.

    If the transport asked for leaves no selling life, `scenario` has the longest that does.
    """

    scenario: Scenario
    decay_growth: float | None
    costs: Costs
    experiment: Experiment
    today: Policy
    locations: list[str]
    assumptions: list[str]


class CaseBuilder:
    """A setting beats the catalogue, which beats a default. Each default used is noted."""

    def __init__(self, part: Tables, run: RunContext[FreshSettings]) -> None:
        self._part, self._run, self._settings = part, run, run.settings
        self._assumed: list[str] = []
        self.sku: dict[str, Any] = known_values(part["skus"])[0] if "skus" in part else {}

    def build(self) -> Case:
        settings = self._settings
        demand, stores = self._own_sales() if self.sku else self._typed_demand()
        dc, dcs = pd.factorize(stores["dc"].fillna(""), sort=True)
        life = self._shelf_life_days()
        growth = (
            None if settings.decay_by_age else settings.decay_growth or _GROWTH_OVER_LIFE / life
        )
        discard_age = self._discard_age(life)
        as_set = ("store_forecast_error", "dc_forecast_error", "forecast_lag_days")
        scenario = Scenario(
            demand=demand,
            dc=dc.tolist(),
            decay=decay_curve(life, growth) if growth else settings.decay_by_age,
            dc_discard_age=discard_age,
            production_days=self._production_days(),
            transport_days=min(settings.transport_days, discard_age),
            dc_review_days=settings.dc_review_days or self._review_days(),
            pack=self._pack(),
            expiry_aware=settings.ordering_rule == "expiry_aware",
            **settings.model_dump(include={*as_set, "freshest_share", "supplier_capacity"}),
        )
        experiment = Experiment(
            name=self.sku.get("sku", ""),
            checkpoint=self._run.checkpoint,
            **settings.model_dump(include={"days", "warm_up_days", "replications", "seed"}),
        )
        locations = [*stores["store"], *(name or "DC" for name in dcs)]
        costs, today = self._costs(list(dcs)), self._today()
        return Case(scenario, growth, costs, experiment, today, locations, self._assumed)

    def _assume(self, code: str, value: Any = None) -> Any:
        self._assumed.append(code)
        return value

    def _example(self, name: str) -> Any:
        return self._assume(f"example_{name}", EXAMPLE[name])

    def _typed_demand(self) -> tuple[NormalDemand, pd.DataFrame]:
        stores = self._part["typed"]
        return NormalDemand(stores["mean"], stores["sd"]), stores.assign(dc="")

    def _own_sales(self) -> tuple[ResampledDemand, pd.DataFrame]:
        code, run = self.sku["sku"], self._run
        window, step = history_window(run.settings, run.sales_dates), self.sku.get("unit_step", 1)
        typed = run.settings.unit_cost is not None
        if reason := self.sku.get("left_out") if typed else why_no_saving(self.sku):
            raise SkipError(reason)
        sales = run.sales([code], window).get(code)
        if sales is None or not sales.stores:
            raise SkipError(NO_SALES)
        codes = still_supplied(SupplyTerms(self._part, run.today), self.sku, sales.stores)
        history = sales.history(codes, random_stream(run.settings.seed, code), step)
        if (history.weekly_units.any(axis=0) & (history.week_days == 7)).sum() < _LEAST_WEEKS:
            raise SkipError(f"Sold in fewer than {_LEAST_WEEKS} whole weeks")
        stores = self._part["stores"].set_index("store").loc[codes].reset_index()
        if sales.weekly:
            self._assume("weekly_sales")
        deliveries = Deliveries(stores, lead_days=1, delivery_days="7")
        if not deliveries.weekdays.all() or (deliveries.lead_days > 1).any():
            self._assume("daily_deliveries")
        return ResampledDemand(history), stores

    def _shelf_life_days(self) -> int:
        if typed := self._settings.typed_life_days:
            return typed
        if not self.sku:
            return self._example("shelf_life_days")
        selling_days = int(self.sku["shelf_life_days"] - self.sku.get("removal_days", 0))
        if selling_days < 1:
            raise SkipError("No selling life: it leaves the shelf on the day it arrives")
        first_day = self._settings.transport_days + DAYS_TO_SHELF
        return self._assume("life_from_store", first_day + selling_days - 1)

    def _discard_age(self, life: int) -> int:
        age, oldest = self._settings.dc_discard_age, life - DAYS_TO_SHELF
        if age is None:
            usual = max(round(life * _DISCARD_SHARE), self._settings.transport_days)
            return self._assume("default_discard_age", min(usual, oldest))
        return age if age <= oldest else self._assume("earlier_discard_age", oldest)

    def _production_days(self) -> int:
        if self._settings.production_days is not None:
            return self._settings.production_days
        if not self.sku:
            return self._example("production_days")
        lead_days = self.sku.get("supplier_lead_days")
        if lead_days is None:
            lead_days = self._assume("default_supplier_lead", _SUPPLIER_LEAD_DAYS)
        if lead_days > LONGEST_LEAD_DAYS:
            raise SkipError(f"The supplier's lead time is over {LONGEST_LEAD_DAYS} days")
        # The model's lead time counts the day of the order, and the catalogue's does not.
        return max(int(lead_days) + 1 - self._settings.transport_days, 0)

    def _review_days(self) -> str:
        cycle_days = self.sku.get("supplier_review_days")
        if cycle_days is None:
            self._assume("default_reviews")
        elif cycle_days > 1:
            self._assume("reviews_from_cycle")
        return format_weekdays(parse_weekdays(str(max(round(7 / (cycle_days or 1)), 1))))

    def _pack(self) -> int | None:
        pack = self._settings.pack or self.sku.get("pack")
        step = max(self.sku.get("unit_step", 1), 1)
        if not pack:
            return self._assume("no_pack", round(step) if step > 1 else None)
        return round(lot_steps(pack, step) * step)

    def _today(self) -> Policy:
        dc_days, store_days = self._settings.current_dc_days, self._settings.current_store_days
        flow = self.sku.get("flow", "stocked")
        if flow == "direct":
            self._assume("direct")
        return Policy(
            _TODAY.dc_days * (flow == "stocked") if dc_days is None else dc_days,
            _TODAY.store_days if store_days is None else store_days,
        )

    def _costs(self, dcs: list[str]) -> Costs:
        settings, rates = self._settings, self._run.costs
        unit_cost = self.sku.get("unit_cost") if settings.unit_cost is None else settings.unit_cost
        if unit_cost is None:
            if self.sku:
                raise SkipError("No unit cost in the catalogue")
            unit_cost = self._example("unit_cost")
        # The stores' rate, then each DC's.
        yearly = np.array([rates.store_holding_rate, *[rates.dc_holding_rate] * len(dcs)])
        if self.sku:
            yearly[1:] = dc_rates("dc_holding_rate", dcs, self._part["dcs"], self._run)
        holding = unit_cost * yearly / 365
        if settings.holding_cost_per_day is not None:
            holding[:] = settings.holding_cost_per_day
        return Costs(
            unit_cost=unit_cost,
            lost_sale_cost=self._lost_sale_cost(unit_cost),
            store_holding_per_day=holding[0],
            dc_holding_per_day=holding[1:].tolist(),
            store_order_cost=rates.order_cost,
            dc_order_cost=settings.dc_order_cost,
        )

    def _lost_sale_cost(self, unit_cost: float) -> float:
        if self._settings.lost_sale_cost is not None:
            return self._settings.lost_sale_cost
        if "net_price" not in self.sku:
            return self._assume("no_price", unit_cost)
        margin = self.sku["net_price"] - unit_cost
        return margin if margin > 0 else self._assume("no_margin", 0.0)
