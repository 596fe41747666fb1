"""The steps that fit the pooled model, on the whole catalogue, before a study's own parts run.

So neither a run's filter nor who asks changes an item's forecast.
"""

import hashlib
import io
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from packwise.forecast import evidence, model, silences
from packwise.forecast.evidence import Arrays
from packwise.forecast.model import HIERARCHY, Model
from packwise.retail.days import day_number, monday_of
from packwise.retail.figures import Window
from packwise.retail.goods import by_component, down_to_stock, why_not_stock
from packwise.retail.period import as_stored
from packwise.studies.definition import RunContext
from packwise.studies.demand.items import PartItems, with_ancestors
from packwise.studies.scope import calendar_tables
from packwise.studies.source import Source
from packwise.studies.tables import Tables

_CELLS_A_PART, _MOST_SKUS_A_PART = 40_000_000, 1000
_SEASON = ["season_start_week", "season_end_week"]
_READ = ["sku", *HIERARCHY, *_SEASON, "unit_step", "discontinued", "ancestors"]


class Catalogue:
    """All that the models of some `windows`, which start together, are fitted from but series."""

    def __init__(self, source: Source, windows: Sequence[Window]) -> None:
        catalogue, self._bundles = source.table("skus"), down_to_stock(source.table("bundles"))
        is_stock = why_not_stock(catalogue, self._bundles).isna()
        self.skus = with_ancestors(catalogue, catalogue)[_READ].assign(is_stock=is_stock)
        self._promotions, self._days = source.table("promotions"), windows[0].days
        self.shared = calendar_tables(source) | {"days": _feed(source, windows[0])}
        self.whole = self.shared | {"skus": self.skus}
        self._ends = [each.end for each in windows]

    def fingerprint(self, *versions: object) -> str:
        """Name the inputs, with the `versions` of code and series, so that a model is reused."""
        digest = hashlib.sha256(repr([self._ends, versions]).encode())
        skus = self.skus.assign(ancestors=self.skus["ancestors"].map(repr))
        for table in (skus, self._bundles, self._promotions, *self.shared.values()):
            digest.update(pd.util.hash_pandas_object(table).to_numpy().tobytes() + b".")
        return digest.hexdigest()

    def parts(self) -> Iterator[Tables]:
        stock = self.skus[self.skus["is_stock"]]
        cells = max(len(self.shared["stores"]), 1) * self._days
        size = int(np.clip(_CELLS_A_PART // cells, 1, _MOST_SKUS_A_PART))
        rows_of = self._promotions.groupby("sku").indices
        for at in range(0, len(stock), size):
            skus = stock[at : at + size]
            codes = {"", *skus["sku"], *skus["ancestors"].explode().dropna()}
            rows = [rows_of[code] for code in sorted(codes & rows_of.keys())]
            yield self.shared | {
                "skus": skus,
                "promotions": self._promotions.take(np.concatenate([np.zeros(0, int), *rows])),
                "bundles": self._bundles[self._bundles["component"].isin(codes)],
            }


def is_daily(source: Source) -> bool:
    """Whether most of the latest four weeks' figures are days'."""
    keys, counts = np.array(as_stored(source.selling("sales")), int).reshape(-1, 2).T
    recent = counts * (keys > keys.max(initial=0) - 2 * 28)
    return bool(recent @ (keys % 2 == 0) > recent @ (keys % 2))


def _feed(source: Source, window: Window) -> pd.DataFrame:
    """Return each day from the window's first Monday on, and whether the whole feed lacks it."""
    days = np.arange(monday_of(day_number(window.start)), day_number(window.end) + 1)
    selling = source.selling("sales")
    daily, weekly = (np.array([[selling[2 * day + n] for day in days.tolist()]]) for n in (0, 1))
    by_week = silences.gaps(weekly[:, ::7], by_day=False)[0].repeat(7)[: len(days)]
    by_day = silences.gaps(daily, by_day=True)[0][0]
    in_weeks = weekly[0, ::7].repeat(7)[: len(days)] > 0
    missing = (by_day & ~in_weeks) | (by_week & (daily[0] == 0))
    return pd.DataFrame({"day": days, "missing": missing | (days < day_number(window.start))})


def gather(part: Tables, run: RunContext[Any], windows: Sequence[Window]) -> list[Arrays]:
    """Return a part's evidence for each window, or nothing if it has no sales."""
    run = replace(run, bundles=by_component(part["bundles"]))
    shared = PartItems(part, run, windows[0], daily=True)
    found: list[list[Arrays]] = [[] for _ in windows]
    for batch in shared.batches(part["skus"], {}):
        for pieces, window in zip(found, windows, strict=True):
            days, missing = _days_until(part["days"], window.end)
            items = batch.items.until(days[-1] + 1)
            if len(items.periods):
                pieces.append(evidence.gather(items, days, len(shared.stores), missing))
    return [evidence.joined(each) if each else {} for each in found]


def pool(
    found: Sequence[Sequence[Arrays]], whole: Tables, windows: Sequence[Window]
) -> list[Arrays]:
    """Fit each window's model from all parts' evidence. `whole` has the `skus` and the `days`."""
    models = []
    for at, window in enumerate(windows):
        days, missing = _days_until(whole["days"], window.end)
        pieces = [each[at] for each in found if each[at]]
        pieces = pieces or [evidence.nothing(days, len(whole["stores"]))]
        models.append(model.fit(evidence.joined(pieces), whole["skus"], days, missing).arrays())
    return models


def _days_until(feed: pd.DataFrame, end: date) -> tuple[np.ndarray, np.ndarray]:
    feed = feed[feed["day"] <= day_number(end)]
    return feed["day"].to_numpy(), feed["missing"].to_numpy()


def as_models(arrays: Sequence[Arrays]) -> list[Model]:
    return [Model(**each) for each in arrays]


def to_bytes(each_window: Sequence[Arrays]) -> bytes:
    named = {f"{n}/{name}": a for n, each in enumerate(each_window) for name, a in each.items()}
    np.savez(buffer := io.BytesIO(), allow_pickle=False, windows=len(each_window), **named)
    return buffer.getvalue()


def from_bytes(data: bytes) -> list[Arrays]:
    with np.load(io.BytesIO(data)) as named:
        found: list[Arrays] = [{} for _ in range(named["windows"])]
        for window, _, name in (each.partition("/") for each in named if "/" in each):
            found[int(window)][name] = named[f"{window}/{name}"]
    return found
