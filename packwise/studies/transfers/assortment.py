"""The catalogue, the sales and the forecasts of some SKUs, as arrays of SKUs × stores."""

from collections import Counter
from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from packwise.base.errors import invalid
from packwise.retail.calendars import Calendars
from packwise.retail.figures import Figures, Window
from packwise.retail.frames import known_values
from packwise.retail.goods import in_steps
from packwise.retail.supply import SupplyTerms
from packwise.studies.definition import RunContext
from packwise.studies.scope import parts_by_sku
from packwise.studies.source import Source
from packwise.studies.tables import Tables
from packwise.transfers import Forecaster

Floats = NDArray[np.floating[Any]]
Bools = NDArray[np.bool_]

FITTED_WEEKS = 26


def check_margins(source: Source, skus: pd.DataFrame) -> None:
    costs = skus.set_index("sku")["unit_cost"]
    listed = (part["listings"] for part in parts_by_sku(source, skus, 500))
    if not (skus["price"] > skus["unit_cost"]).any() and not any(
        (each["price"] > each["sku"].map(costs)).any() for each in listed
    ):
        raise invalid(
            "No SKU has a margin, so a transfer's gain is unknown. Import the SKU table with a "
            "unit cost and a higher price for each."
        )


def check_stock(source: Source) -> None:
    if not source.count("stock"):
        raise invalid(
            "There is no stock yet. Import the stock table, with what each store has on hand."
        )


def fitting_start(last_day: date) -> date:
    """Return the day from which a forecast is fitted: a Monday, as weekly figures begin."""
    return last_day - timedelta(weeks=FITTED_WEEKS, days=last_day.weekday())


class Assortment:
    """A part's `skus`, `stores`, `listings` and `stock`. `carried` narrows as cells are ruled out.

    Goods are counted in each SKU's `step`, and costs and margins are a step's. The calendars are
    as they stand on the `evening`. `notes` counts the cells for which something was assumed.
    """

    def __init__(self, part: Tables, evening: date) -> None:
        self._part, self.skus, stores = part, part["skus"], part["stores"]
        self.codes, self.stores = self.skus["sku"].tolist(), stores["store"].tolist()
        self.shape = len(self.codes), len(self.stores)
        self.carried: Bools = np.ones(self.shape, bool)
        self.notes: Counter[str] = Counter()
        self._reasons = np.full(len(self.codes), "", dtype=object)

        self.step = self.skus[["unit_step"]].fillna(1).to_numpy(float)
        self.unit_cost = self.skus[["unit_cost"]].to_numpy(float) * self.step
        listed, usual = self.grid("listings", "net_price"), self.skus[["net_price"]].to_numpy(float)
        self._price = np.where(np.isnan(listed), usual, listed) * self.step
        self.margin = np.fmax(self._price - self.unit_cost, 0)

        terms = SupplyTerms(part, evening)
        supplies = [terms.of(sku) for sku in known_values(self.skus)]
        self.calendars = Calendars.stacked([each.calendars for each in supplies])
        self.default_days, self.default_lead, self.ended = (
            np.array([getattr(each, name) for each in supplies])
            for name in ("default_days", "default_lead", "ended")
        )
        self.keep_skus(self.skus["left_out"])

    def steps(self, table: str, field: str) -> Floats:
        """Lay out a field that counts units."""
        return in_steps(self.grid(table, field), self.step)

    def grid(self, table: str, values: Any) -> Floats:
        """Lay out a column, or a value for each row, by SKU and store, with NaN for no row."""
        frame, grid = self._part[table], np.full(self.shape, np.nan)
        sku = pd.Index(self.codes).get_indexer(frame["sku"])
        store = pd.Index(self.stores).get_indexer(frame["store"])
        grid[sku, store] = frame[values] if isinstance(values, str) else values
        return grid

    def keep(self, cells: Any, reason: str) -> None:
        """Rule out the other cells. A SKU that this leaves with none is skipped for `reason`."""
        before = self.carried.any(axis=1)
        self.carried = self.carried & cells
        self._reasons[before & ~self.carried.any(axis=1)] = reason

    def keep_skus(self, reasons: pd.Series) -> None:
        """Skip each SKU that has a reason."""
        for reason in reasons.dropna().unique():
            self.keep((reasons != reason).to_numpy()[:, None], reason)

    def keep_those_with_a_margin(self) -> None:
        self.keep_skus(self.skus["doubtful"])
        self.keep(~np.isnan(self.unit_cost), "No unit cost: load one in the SKU table")
        unpriced = self.carried & np.isnan(self._price)
        self.keep(~unpriced, "No price: load one in the SKU table")
        earning = (self.margin * self.carried).any(axis=1, keepdims=True)
        self.keep(earning, "No margin: load a price above the unit cost")
        self.note_left_out("no_price", unpriced)

    def note(self, code: str, cells: Any) -> None:
        self.notes[code] += int((cells & self.carried).sum())

    def note_left_out(self, code: str, cells: Bools) -> None:
        """Count cells that take no part, though others of their SKU do."""
        self.notes[code] += int((cells & self.carried.any(axis=1, keepdims=True)).sum())

    def on_hand(self) -> tuple[Floats, pd.DataFrame]:
        """Return the stock with negative figures as zero, and the rows that had those."""
        stock, planned = self._part["stock"], self.skus["sku"][self.skus["left_out"].isna()]
        return np.maximum(self.steps("stock", "on_hand"), 0), stock[
            (stock["on_hand"] < 0) & stock["sku"].isin(planned)
        ]

    def min_display(self) -> Floats:
        listed = self.steps("listings", "min_display")
        self.note("default_display", np.isnan(listed))
        return np.nan_to_num(listed, nan=1)

    def counted(self, figures: Mapping[str, Figures]) -> dict[str, Figures]:
        steps = dict(zip(self.codes, self.step.ravel().tolist(), strict=True))
        return {code: each.in_steps(steps[code]) for code, each in figures.items()}

    def on_sale(self, window: Window) -> Bools:
        """Flag the days on which each cell is open and ranged; shape (skus, stores, days)."""
        return self.calendars.schedule(window.start, window.days).on_sale

    def stacked(self, by_sku: Mapping[str, Floats], days: int, missing: float) -> Floats:
        """Join arrays of stores × days into one of shape (skus, stores, days)."""
        nothing = np.full((len(self.stores), days), missing)
        return np.stack([by_sku.get(code, nothing) for code in self.codes])

    def forecaster(
        self, run: RunContext[Any], sales: Floats, past_days: int, ahead: Window, reason: str
    ) -> tuple[Forecaster, Floats]:
        """Return the forecaster and the table's forecast, and skip SKUs that have neither kind."""
        found = {
            code: each.evenly(self.stores)
            for code, each in self.counted(run.forecasts(self.codes, ahead)).items()
        }
        given = self.stacked(found, ahead.days, np.nan)
        informed = (sales[:, :, :past_days] > 0).any(axis=2) | ~np.isnan(given).all(axis=2)
        self.keep((informed & self.carried).any(axis=1, keepdims=True), reason)
        fitted = Forecaster(
            sales,
            past_days,
            carried=self.carried,
            given=given if found else None,
            half_life_days=run.settings.half_life_days,
            error=run.settings.forecast_error,
        )
        return fitted, given

    def remarks(self) -> Tables:
        """Return the skipped SKUs, and the notes."""
        skipped = self.skus[["sku", "name"]].assign(reason=self._reasons)[self._reasons != ""]
        unknown = self._part["unknown"].assign(name=None)
        notes = self.notes | Counter(skus=int(self.carried.any(axis=1).sum()))
        return {
            "skipped": pd.DataFrame([*skipped.to_dict("records"), *unknown.to_dict("records")]),
            "notes": pd.DataFrame(notes.items(), columns=["code", "count"]),
        }
