"""From the catalogue to the core's inputs: split into parts, then assembled SKU by SKU."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from datetime import date
from functools import cache
from itertools import compress
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from packwise.base.formatting import count, day
from packwise.costs.parameters import DC_RATES
from packwise.demand import DAYS_A_YEAR, History, random_stream
from packwise.retail.figures import Window
from packwise.retail.frames import known_values
from packwise.retail.supply import Supply, SupplyTerms
from packwise.retail.tables import SKUS
from packwise.ship_packs import (
    DEFAULT_COMPONENTS,
    Box,
    NotCostableError,
    Options,
    Product,
    ProvisionBands,
    Rates,
    Stores,
)
from packwise.studies.definition import RunContext
from packwise.studies.goods import why_no_saving
from packwise.studies.scope import history_window, parts_by_sku, select_skus
from packwise.studies.ship_packs.settings import CostingSettings, ShipPackSettings
from packwise.studies.skipped import NO_SALES, with_unknown
from packwise.studies.source import Source
from packwise.studies.supply import dc_rates
from packwise.studies.tables import Tables

_Result = TypeVar("_Result")
# Larger parts cost less to hand out, and smaller ones share a short run among more workers.
_SKUS_A_PART, _MOST_SKUS_A_PART, _PARTS = 100, 400, 16
_STORE_DAYS_A_BATCH = 400_000
_LISTED = ["net_price", "min_display", "shelf_capacity", "reorder_point", "order_up_to"]


def plan(source: Source, run: RunContext[ShipPackSettings]) -> Iterator[Tables]:
    skus, unknown = select_skus(source, run.settings)
    return costing_parts(source, run, skus.assign(tested=run.settings.tests(len(skus))), unknown)


def costing_parts(
    source: Source, run: RunContext[Any], skus: pd.DataFrame, unknown: list[str]
) -> Iterator[Tables]:
    """Return the parts that `PartInputs` reads, for any study that costs packs."""
    window = history_window(run.settings, run.sales_dates)
    run.log(f"{count(len(skus), 'SKU')}, with sales from {day(window.start)} to {day(window.end)}")
    counted = source.components()
    skus["components"] = [
        list(counted.get(name, sorted(DEFAULT_COMPONENTS))) for name in skus.department
    ]
    shared = {"dcs": source.table("dcs"), "boxes": source.table("boxes")}
    size = min(max(len(skus) // _PARTS, _SKUS_A_PART), _MOST_SKUS_A_PART)
    parts = (part | shared for part in parts_by_sku(source, skus, size))
    return with_unknown(parts, unknown)


@dataclass(frozen=True)
class SkuInputs:
    """One SKU as the core takes it. `sku` holds only the catalogue values that are known."""

    sku: Mapping[str, Any]
    product: Product
    history: History
    store_codes: list[str]
    stores: Stores
    forecast: NDArray[np.float64] | None
    options: Options
    sold_earlier: bool
    weekly: bool
    supply: Supply
    stores_ended: bool
    ends_soon: bool


class PartInputs:
    """A part's tables, indexed once so that each SKU's inputs are cheap to assemble."""

    def __init__(self, part: Tables, run: RunContext[Any], window: Window | None = None) -> None:
        """`window` is the run's own, unless given."""
        self.skus = known_values(part["skus"])
        self.skipped = part["unknown"].to_dict("records")
        self.rates = _rates(part["dcs"], run)
        self.boxes = [
            Box(
                name=box["box"],
                boxes_per_pallet=int(box["boxes_per_pallet"]),
                volume_litres=_litres(box, "length_cm", "width_cm", "height_cm"),
                max_weight_kg=box.get("max_weight_kg"),
            )
            for box in known_values(part["boxes"])
            if "boxes_per_pallet" in box
        ]
        self._settings: CostingSettings = run.settings
        self._checkpoint = run.checkpoint
        self._options = cache(lambda components: self._settings.options(list(components)))
        self.window = window = window or history_window(run.settings, run.sales_dates)
        codes = part["skus"]["sku"].tolist()
        self._sales, self._forecasts = run.sales(codes, window), run.forecasts(codes, window)

        stores, listings = part["stores"], part["listings"]
        self._today = run.today
        self._terms = SupplyTerms(part, self._today)
        self._store_number = {code: number for number, code in enumerate(stores["store"])}
        # DC 0 is the default one.
        self._dc_number = {code: number for number, code in enumerate(["", *part["dcs"]["dc"]])}
        self._listings_of = listings.groupby("sku").indices
        places, listed_stores = listings["store"].factorize()
        self._listed_store = pd.Index(stores["store"]).get_indexer(listed_stores)[places]
        self._listed = np.ascontiguousarray(listings[_LISTED], float)

    def each(self, model: Callable[..., _Result]) -> Iterator[tuple[SkuInputs, _Result]]:
        """Apply a model to every SKU. Those that cannot be costed are added to `skipped`."""
        for batch in self._batches():
            results = []
            for inputs in batch:
                with self._costing(inputs.sku):
                    results.append((inputs, self.apply(model, inputs)))
            yield from results

    def _batches(self) -> Iterator[list[SkuInputs]]:
        """Doing each step for a few SKUs in a row keeps its code in the processor's cache."""
        batch: list[SkuInputs] = []
        for sku in self.skus:
            with self._costing(sku):
                batch.append(self.assemble(sku))
            if sum(inputs.history.units.size for inputs in batch) >= _STORE_DAYS_A_BATCH:
                yield batch
                batch = []
        yield batch

    @contextmanager
    def _costing(self, sku: Mapping[str, Any]) -> Iterator[None]:
        self._checkpoint()
        try:
            yield
        except NotCostableError as cause:
            self.skipped.append({"sku": sku["sku"], "name": sku.get("name"), "reason": str(cause)})

    def apply(self, model: Callable[..., _Result], inputs: SkuInputs, **options: Any) -> _Result:
        """Call `recommend_pack` or `compare_models`, with any of the SKU's `options` changed."""
        return model(
            inputs.product,
            inputs.history,
            stores=inputs.stores,
            rates=self.rates,
            options=replace(inputs.options, **options) if options else inputs.options,
            boxes=self.boxes,
            forecast=inputs.forecast,
            sold_earlier=inputs.sold_earlier,
        )

    def assemble(self, sku: Mapping[str, Any]) -> SkuInputs:
        code, step = sku["sku"], sku.get("unit_step", 1)
        sales, forecast = self._sales.get(code), self._forecasts.get(code)
        if sales is None or not sales.stores:
            raise NotCostableError(sku.get("left_out", NO_SALES))
        if reason := why_no_saving(sku):
            raise NotCostableError(reason)
        product, everywhere = _product(sku), self._terms.of(sku)
        selling = np.fromiter(map(self._store_number.__getitem__, sales.stores), int)
        going_on = everywhere.ended[selling] == ""
        if not going_on.any():
            raise NotCostableError(str(everywhere.ended[selling[0]]))
        numbers, codes = selling[going_on], list(compress(sales.stores, going_on.tolist()))
        supply = everywhere.take(numbers)
        by_store = np.full((len(self._store_number), len(_LISTED)), np.nan)
        listings = self._listings_of.get(code, [])
        by_store[self._listed_store[listings]] = self._listed.take(listings, axis=0)
        listed = dict(zip(_LISTED, by_store.take(numbers, axis=0).T, strict=True))
        price = listed.pop("net_price")
        price[np.isnan(price)] = sku.get("net_price", np.nan)
        dcs = np.fromiter(map(self._dc_number.__getitem__, supply.dc.tolist()), int)
        return SkuInputs(
            sku=sku,
            product=product,
            history=sales.history(codes, random_stream(self._settings.seed, code), step),
            store_codes=codes,
            stores=Stores(dc=dcs, price=price, supply=supply, **listed),
            forecast=forecast.evenly(codes) if forecast else None,
            options=self._options(tuple(sku["components"])),
            sold_earlier=sales.sold_earlier,
            weekly=sales.weekly,
            supply=supply,
            stores_ended=not going_on.all(),
            ends_soon=(sku.get("discontinued", date.max) - self._today).days <= DAYS_A_YEAR,
        )


def _product(sku: Mapping[str, Any]) -> Product:
    needed = {"unit_cost": "unit cost", "pack": "current pack"}
    if missing := [label for name, label in needed.items() if name not in sku]:
        raise NotCostableError(f"No {' and no '.join(missing)} in the catalogue")
    given = {
        each.name: SKUS.by_name[each.name].kind.python_type(sku[each.name])
        for each in fields(Product)
        if each.name in sku
    }
    given["allowed_packs"] = tuple(map(int, given.get("allowed_packs", "").split()))
    given["unit_volume_litres"] = _litres(sku, "unit_length_cm", "unit_width_cm", "unit_height_cm")
    return Product(**given)


def _litres(row: Mapping[str, Any], *sides_cm: str) -> float | None:
    return math.prod(row.get(side, 0) for side in sides_cm) / 1000 or None


def _rates(dcs: pd.DataFrame, run: RunContext[Any]) -> Rates:
    costs = run.costs.model_dump()
    for name in DC_RATES:
        costs[name] = np.r_[costs[name], dc_rates(name, dcs["dc"], dcs, run)]
    bands = {each.name: costs[f"provision_{each.name}"] for each in fields(ProvisionBands)}
    costs["provision"] = ProvisionBands(**bands)
    return Rates(**{each.name: costs[each.name] for each in fields(Rates)})
