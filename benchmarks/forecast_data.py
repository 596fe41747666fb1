"""The real data sets as the forecast's arrays."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from packwise.forecast.evidence import gather
from packwise.forecast.items import Items, Periods
from packwise.forecast.model import HIERARCHY, fit
from packwise.forecast.outlook import Forecast, follow
from packwise.forecast.promotions import Promotions
from packwise.retail.days import monday_of

_CODES = {"sku": str, "store": str}
_DESCRIBED = ["sku", *HIERARCHY, "season_start_week", "season_end_week"]


@dataclass(frozen=True)
class DataSet:
    skus: pd.DataFrame
    items: Items

    @property
    def days_a_period(self) -> int:
        return int(self.items.periods.lengths[0])

    def last(self, start: int, stop: int) -> Items:
        """Return the items with only the periods from `start` to before `stop`."""
        items = self.items
        return replace(
            items,
            periods=Periods(items.periods.edges[start : stop + 1]),
            sales=items.sales[:, start:stop].copy(),
            in_stock=None if items.in_stock is None else items.in_stock[:, start:stop].copy(),
        )

    def forecast(self, origin: int, ahead: int, weeks: int = 156) -> Forecast:
        """Fit everything on the `weeks` before the period `origin`, and forecast from there."""
        past = self.last(max(origin - weeks * 7 // self.days_a_period, 0), origin)
        days, none = past.periods.days, np.zeros(len(past.periods.days), bool)
        model = fit(gather(past, days, past.store.max() + 1, none), self.skus, days, none)
        return follow(past, model).forecast(Periods(self.items.periods.edges[origin:][: ahead + 1]))


def frat(folder: Path) -> DataSet:
    sales = pd.read_csv(
        folder / "sales.csv.gz", header=0, names=["date", "store", "sku", "units"], dtype=_CODES
    )
    promotions = pd.read_csv(folder / "promotions.csv.gz", dtype=_CODES)
    return _data_set(
        pd.read_csv(folder / "skus.csv", dtype=_CODES), sales, 7, promotions=promotions
    )


def m5(folder: Path) -> DataSet:
    sales = pd.read_csv(folder / "sales.csv.gz").query("date >= '2011-01-31'")
    return _data_set(pd.read_csv(folder / "skus.csv"), sales, 1)


def vn2(folder: Path) -> DataSet:
    def read(name: str) -> pd.DataFrame:
        return (
            pd.read_csv(folder / name)
            .astype({"Store": str, "Product": str})
            .rename(columns={"Store": "store", "Product": "sku"})
        )

    sales, in_stock = (
        read(file).melt(["sku", "store"], var_name="date", value_name=name)
        for file, name in (("sales.csv", "units"), ("in_stock.csv", "in_stock"))
    )
    groups = dict(zip(("Department", "Division", "ProductGroup"), HIERARCHY, strict=True))
    skus = read("master.csv").rename(columns=groups).drop_duplicates("sku").astype(str)
    return _data_set(skus, sales.merge(in_stock), 7)


def _days(dates: pd.Series) -> np.ndarray:
    return pd.to_datetime(dates).to_numpy("M8[D]").astype(int)


def _data_set(
    skus: pd.DataFrame, sales: pd.DataFrame, length: int, promotions: pd.DataFrame | None = None
) -> DataSet:
    day = _days(sales["date"])
    first, codes = monday_of(day.min()), pd.Index(sorted(set(sales["sku"])))
    stores = pd.Index(sorted(set(sales["store"])))
    pairs = codes.get_indexer(sales["sku"]) * len(stores) + stores.get_indexer(sales["store"])
    pairs, item = np.unique(pairs, return_inverse=True)
    period = (day - first) // length

    def grid(name: str, missing: float) -> np.ndarray:
        values = np.full((len(pairs), period.max() + 1), missing, np.float32)
        values[item, period] = sales[name]
        return values

    listed = Promotions.none()
    if promotions is not None:
        listed = Promotions(
            codes.get_indexer(promotions["sku"]),
            stores.get_indexer(promotions["store"]),
            _days(promotions["start"]),
            _days(promotions["end"]) + 1,
            promotions["kind"].to_numpy(str),
            promotions["discount"].fillna(0).to_numpy(),
        )
    items = Items(
        skus=codes.tolist(),
        sku=pairs // len(stores),
        store=pairs % len(stores),
        periods=Periods(first + length * np.arange(period.max() + 2)),
        sales=grid("units", 0),
        in_stock=grid("in_stock", 1) if "in_stock" in sales else None,
        promotions=listed,
    )
    return DataSet(skus.reindex(columns=_DESCRIBED), items)
