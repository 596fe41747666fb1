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
from packwise.retail.frames import known_values
from packwise.retail.goods import in_steps, lot_steps
from packwise.retail.supply import Supply, SupplyTerms
from packwise.studies.definition import RunContext
from packwise.studies.reorder_points.planning import reading_window
from packwise.studies.reorder_points.seasons import Season, Seasons
from packwise.studies.reorder_points.settings import ReorderSettings
from packwise.studies.tables import Tables

_SKUS_AT_ONCE = 100
_LISTED = ["net_price", "min_display", "first_shipment", "service_level"]


@dataclass(frozen=True)
class SkuInputs:
    """One SKU in the `stores` that sold, list or hold it. `assumed` flags the defaults used.

    The model counts in steps of `unit_step`, and takes the least that can be ordered for its pack.
    """

    sku: str
    unit_step: float
    supply: Supply
    stores: NDArray[Any]
    sales: Sales
    terms: Terms
    assumed: dict[str, Any]


class PartInputs:
    """A part's tables, indexed once so that each SKU's inputs are cheap to assemble.

    `ended` gathers the SKU, the store and the reason of each item that is supplied no longer.
    """

    def __init__(self, part: Tables, run: RunContext[ReorderSettings]) -> None:
        settings, stores = run.settings, part["stores"]
        self.window = reading_window(settings, run.sales_dates)
        skus, step = part["skus"], part["skus"]["unit_step"].fillna(1)
        self.skus = skus.assign(
            no_pack=skus["pack"].isna(),
            unit_step=step,
            pack=skus["pack"].fillna(step),
            lot=list(map(lot_steps, skus["pack"], step)),
        )
        self.store_codes = pd.Index(stores["store"])
        self._terms = SupplyTerms(
            part,
            self.window.end,
            lead_days=settings.lead_days,
            delivery_days=settings.delivery_days,
            whole_days_between=settings.timing == "next_morning",
        )
        self._known = {sku["sku"]: sku for sku in known_values(skus)}
        self.ended: list[tuple[str, str, str]] = []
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
        supply, step = self._terms.of(self._known[sku.sku]), sku.unit_step
        ended = supply.ended[at] != ""
        self.ended += [(sku.sku, self.store_codes[n], supply.ended[n]) for n in at[ended]]
        if not len(at := at[~ended]):
            return None
        supply = supply.take(at)
        by_store = np.full((len(self.store_codes), len(_LISTED)), np.nan)
        by_store[self._carried_in[carried]] = self._listed[carried]
        price, min_display, first_shipment, service_level = by_store[at].T
        stores = self.store_codes[at].to_numpy()
        sales = self._sales(sku.sku, figures and figures.in_steps(step), stores.tolist(), season)
        life = sku.shelf_life_days - np.nan_to_num(sku.removal_days)
        terms = Terms(
            pack=sku.lot,
            unit_cost=np.nan if sku.net_price < sku.unit_cost else sku.unit_cost * step,
            selling_days=np.inf if np.isnan(life) else max(life, 1),
            supply=supply,
            min_display=np.nan_to_num(in_steps(min_display, step), nan=1),
            first_shipment=in_steps(first_shipment, step),
            price=np.where(np.isnan(price), sku.net_price, price) * step,
            service_level=service_level,
            franchise=self._franchise[at],
        )
        assumed = {
            "weekly_sales": sales.weekly,
            "no_last_year": season.no_last_year,
            "default_lead": supply.default_lead,
            "default_deliveries": supply.default_days,
            "no_display": np.isnan(min_display),
            "no_first_shipment": np.isnan(first_shipment),
        }
        return SkuInputs(sku.sku, step, supply, stores, sales, terms, assumed)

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
