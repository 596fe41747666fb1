"""From a part's tables to the core's inputs, SKU by SKU."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from packwise.demand import History, random_stream, spread_history
from packwise.reorder_points import Sales, Terms
from packwise.retail.figures import Figures, Window
from packwise.studies.definition import RunContext
from packwise.studies.reorder_points.planning import reading_window
from packwise.studies.reorder_points.seasons import Season, Seasons
from packwise.studies.reorder_points.settings import ReorderSettings
from packwise.studies.supply import Deliveries
from packwise.studies.tables import Tables

_SKUS_AT_ONCE = 100
_LISTED = ["price", "min_display", "first_shipment"]


@dataclass(frozen=True)
class SkuInputs:
    """One SKU in the `stores` that sold, list or hold it. `assumed` flags the defaults used."""

    sku: str
    stores: NDArray[Any]
    sales: Sales
    terms: Terms
    assumed: dict[str, Any]


class PartInputs:
    """A part's tables, indexed once so that each SKU's inputs are cheap to assemble."""

    def __init__(self, part: Tables, run: RunContext[ReorderSettings]) -> None:
        settings, stores = run.settings, part["stores"]
        self.window = reading_window(settings, run.sales_dates)
        self.skus = part["skus"].assign(
            no_pack=part["skus"]["pack"].isna(), pack=part["skus"]["pack"].fillna(1)
        )
        self.store_codes = pd.Index(stores["store"])
        self.deliveries = Deliveries(
            stores, lead_days=settings.lead_days, delivery_days=settings.delivery_days
        )
        self.sold_only_earlier: set[str] = set()
        self._run, self._seasons = run, Seasons(run, self.window)
        self._franchise = self.store_codes.isin(settings.franchise_stores)
        carried = pd.concat([part["stock"][["sku", "store"]], part["listings"]])
        carried = carried.drop_duplicates(["sku", "store"], keep="last")
        self._rows_of = carried.groupby("sku").indices
        self._carried_in = self.store_codes.get_indexer(carried["store"])
        self._listed = carried[_LISTED].to_numpy(float)

    def each(self, skus: pd.DataFrame) -> Iterator[SkuInputs]:
        """Yield the inputs of those `skus` that some store carries. They come by subcategory."""
        seasons: dict[str | None, Season] = {}
        for start in range(0, len(skus), _SKUS_AT_ONCE):
            batch = skus.iloc[start : start + _SKUS_AT_ONCE]
            sales = self._run.sales(batch["sku"].tolist(), self.window)
            self._find_discontinued([code for code in batch["sku"] if code not in sales])
            for sku in batch.itertuples():
                self._run.checkpoint()
                name = sku.subcategory if isinstance(sku.subcategory, str) else None
                if name not in seasons:
                    family = self.skus["sku"][self.skus["subcategory"] == name]
                    seasons[name] = self._seasons.of(name, family.tolist())
                if inputs := self._assemble(sku, sales.get(sku.sku), seasons[name]):
                    yield inputs

    def _find_discontinued(self, silent: list[str]) -> None:
        """A SKU whose sales all lie far back must not pass for a new one."""
        if silent and self._run.sales_dates and self._run.sales_dates[0] < self.window.start:
            earlier = Window(self._run.sales_dates[0], self.window.start)
            found = self._run.sales(silent, earlier)
            self.sold_only_earlier.update(sku for sku, figures in found.items() if figures.stores)

    def _assemble(self, sku: Any, figures: Figures | None, season: Season) -> SkuInputs | None:
        selling = figures.stores if figures else []
        if figures and figures.sold_earlier and not selling:
            self.sold_only_earlier.add(sku.sku)
        if sku.sku in self.sold_only_earlier:
            return None
        carried = self._rows_of.get(sku.sku, [])
        at = np.union1d(self.store_codes.get_indexer(selling), self._carried_in[carried])
        if not len(at):
            return None
        by_store = np.full((len(self.store_codes), len(_LISTED)), np.nan)
        by_store[self._carried_in[carried]] = self._listed[carried]
        price, min_display, first_shipment = by_store[at].T
        stores = self.store_codes[at].to_numpy()
        sales = self._sales(sku.sku, figures, stores.tolist(), season)
        life = sku.shelf_life_days - np.nan_to_num(sku.removal_days)
        terms = Terms(
            pack=int(sku.pack),
            unit_cost=sku.unit_cost,
            selling_days=np.inf if np.isnan(life) else max(life, 1),
            lead_days=self.deliveries.lead_days[at],
            delivery_days=self.deliveries.weekdays[at],
            min_display=np.nan_to_num(min_display, nan=1),
            first_shipment=first_shipment,
            price=np.where(np.isnan(price), sku.price, price),
            franchise=self._franchise[at],
        )
        assumed = {
            "weekly_sales": sales.weekly,
            "no_last_year": season.no_last_year,
            "default_lead": self.deliveries.default_lead[at],
            "default_deliveries": self.deliveries.default_days[at],
            "no_display": np.isnan(min_display),
            "no_first_shipment": np.isnan(first_shipment),
        }
        return SkuInputs(sku.sku, stores, sales, terms, assumed)

    def _sales(self, sku: str, figures: Figures | None, stores: list[str], season: Season) -> Sales:
        if figures is None:
            return Sales(History(self.window.start, np.zeros((len(stores), self.window.days))))
        history = History(self.window.start, figures.evenly(stores, missing=0))
        if figures.weekly:
            history = spread_history(history, random_stream(self._run.settings.seed, sku))
        squared = figures.evenly(stores, "squared_units")
        known = None if np.isnan(squared).all() else squared
        return Sales(
            history,
            squared_units=known,
            weekly=figures.weekly,
            on_sale=season.on_sale,
            multipliers=season.multipliers,
        )
