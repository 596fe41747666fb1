"""Which SKUs and which weeks a run covers: settings and rules that the studies share."""

from collections.abc import Iterator
from datetime import date, timedelta
from difflib import get_close_matches

import pandas as pd

from packwise.base.errors import invalid, some
from packwise.base.formatting import day
from packwise.base.settings import Many, Text, setting
from packwise.retail.figures import Window
from packwise.studies.defaults import StudySettings
from packwise.studies.source import Source
from packwise.studies.tables import Tables

FILTERS = ("department", "supplier", "category", "subcategory")

_HISTORY = "Sales history"
_MOST_WEEKS = 520
_MOST_SKUS = 250_000
# Some 40 times a chain of 32,000 SKUs and 200 stores over a year.
_MOST_SKU_STORE_DAYS = 100_000_000_000


class SkuScope(StudySettings):
    """A run takes the SKUs that pass every filter and, if there is a list, are on it."""

    department: Text | None = setting(None, "Department", "Only this department's SKUs.")
    supplier: Text | None = setting(None, "Supplier", "Only this supplier's SKUs.")
    category: Text | None = setting(None, "Category", "Only this category's SKUs.")
    subcategory: Text | None = setting(None, "Subcategory", "Only this subcategory's SKUs.")
    skus: Many[Text] = setting(
        [], "SKU codes", "Only these SKUs. Leave empty for all.", max_length=_MOST_SKUS
    )

    @property
    def from_catalogue(self) -> bool:
        """Whether the run reads the loaded tables, and not only what its settings describe."""
        return True

    def in_words(self) -> str:
        """Return what the history calls a run that was given no name."""
        chosen = [getattr(self, name) for name in FILTERS] + [some(self.skus, 3)]
        return ", ".join(filter(None, chosen)) or "All SKUs"


class HistoryScope(SkuScope):
    weeks: int = setting(
        52,
        "Length",
        "How far back to read, unless a first day is set.",
        unit="weeks",
        fold=_HISTORY,
        ge=1,
        le=_MOST_WEEKS,
    )
    start: date | None = setting(
        None, "First day", "Leave empty to count back from the last day.", fold=_HISTORY
    )
    end: date | None = setting(
        None, "Last day", "Leave empty for the latest sale on file.", fold=_HISTORY
    )
    seed: int = setting(
        1,
        "Random seed",
        "Fixes the random draws, such as the days that weekly sales fall on.",
        fold=_HISTORY,
        ge=0,
        le=2**32 - 1,
    )


def history_window(scope: HistoryScope, on_file: tuple[date, date] | None) -> Window:
    """Return the days asked for that lie within the sales on file."""
    if on_file is None:
        raise invalid("There are no sales yet, up to today. Import the sales table first.")
    first, last = on_file
    span = f"sales on file run from {day(first)} to {day(last)}"
    end = min(scope.end or last, last)
    if end < first:
        raise invalid(f"is too early: {span}", "end")
    start = max(scope.start or end - timedelta(weeks=scope.weeks, days=-1), first)
    if start > end:
        raise invalid(f"is after the last day; {span}", "start")
    if (end - start).days >= 7 * _MOST_WEEKS:
        raise invalid(f"is more than {_MOST_WEEKS} weeks before the last day", "start")
    return Window(start, end)


def select_skus(source: Source, scope: SkuScope) -> tuple[pd.DataFrame, list[str]]:
    """Return the SKUs in scope and the listed codes that are unknown, or refuse an empty scope."""
    skus = catalogue = source.table("skus")
    filters = {name: value for name in FILTERS if (value := getattr(scope, name))}
    for name, value in filters.items():
        if not (catalogue[name] == value).any():
            advice = _alike(value, source.values("skus", name)) or f"No {name} is loaded."
            raise invalid(f'no SKU has the {name} "{value}". {advice}', name)
        skus = skus[skus[name] == value]
    unknown = []
    if scope.skus:
        unknown = sorted(set(scope.skus) - set(catalogue["sku"]))
        if len(unknown) == len(set(scope.skus)):
            raise invalid(f"not in the catalogue: {some(unknown)}", "skus")
        skus = skus[skus["sku"].isin(scope.skus)]
    if skus.empty:
        raise invalid(
            "No SKU meets all of these choices at once."
            if filters
            else "There are no SKUs yet. Import the SKU table first."
        )
    if len(skus) > _MOST_SKUS:
        raise invalid(f"A run takes at most {_MOST_SKUS:,} SKUs, and this has {len(skus):,}.")
    return skus.reset_index(drop=True), unknown


def _alike(typed: str, known: list[str]) -> str:
    """Offer the names that contain what was typed or resemble it, or else the first few."""
    alike = [each for each in known if typed.casefold() in each.casefold()]
    offered = alike or get_close_matches(typed, known) or known
    return f"Try: {some(offered, 5)}." if offered else ""


def check_history(source: Source, scope: HistoryScope) -> None:
    """Refuse a run that would have no sales or no SKUs, or too many to finish."""
    days = history_window(scope, source.sales_dates).days
    skus, stores = len(select_skus(source, scope)[0]), source.count("stores")
    if skus * stores * days > _MOST_SKU_STORE_DAYS:
        raise invalid(
            f"{skus:,} SKUs × {stores:,} stores × {days:,} days is over the limit of "
            f"{_MOST_SKU_STORE_DAYS:,} for one run. Choose fewer SKUs or weeks."
        )


def part_of(source: Source, skus: pd.DataFrame, *more: str) -> Tables:
    """Return `skus`, their rows of `listings` and any `more` tables, and the stores' calendars."""
    theirs = {name: source.table(name, skus["sku"].tolist()) for name in ("listings", *more)}
    return {"skus": skus, **calendar_tables(source), **theirs}


def calendar_tables(source: Source) -> Tables:
    return {name: source.table(name) for name in ("stores", "deliveries", "closures")}


def parts_by_sku(source: Source, skus: pd.DataFrame, size: int, *more: str) -> Iterator[Tables]:
    """Split SKUs into parts of `size`, each as `part_of` gives it."""
    return (part_of(source, skus[at : at + size], *more) for at in range(0, len(skus), size))
