"""Which SKUs and which weeks a run covers: settings and rules that the studies share."""

from collections.abc import Iterator
from datetime import date, timedelta
from difflib import get_close_matches

import pandas as pd
from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from app.accounts.access import visible
from app.catalog import rows
from app.catalog.models import SQL_TABLES
from app.catalog.tables import LISTINGS, SKUS, STORES
from app.errors import invalid, some
from app.formatting import count, day
from app.series import period, versions
from app.series.reading import Window
from app.settings import Many, Settings, Text, setting
from app.studies.definition import Tables

FILTERS = ("department", "supplier", "category", "subcategory")

_HISTORY = "Sales history"
_MOST_WEEKS = 520
_MOST_SKUS = 250_000
# Some 40 times a chain of 32,000 SKUs and 200 stores over a year.
_MOST_SKU_STORE_DAYS = 100_000_000_000


class SkuScope(Settings):
    """A run takes the SKUs that pass every filter and, if there is a list, are on it."""

    department: Text | None = setting(None, "Department", "Only this department's SKUs.")
    supplier: Text | None = setting(None, "Supplier", "Only this supplier's SKUs.")
    category: Text | None = setting(None, "Category", "Only this category's SKUs.")
    subcategory: Text | None = setting(None, "Subcategory", "Only this subcategory's SKUs.")
    skus: Many[Text] = setting(
        [], "SKU codes", "Only these SKUs. Leave empty for all.", max_length=_MOST_SKUS
    )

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


def sales_period(session: Session) -> period.Period | None:
    return period.covered(period.selling_of(versions.latest(session, "sales")), date.today())


def sales_dates(session: Session) -> tuple[date, date] | None:
    """Return the first and the last day with sales on file, future and stray dates aside."""
    found = sales_period(session)
    return (found.first, found.last) if found else None


def left_out(found: period.Period | None) -> Iterator[tuple[str, str]]:
    """Yield a sentence on the figures at each end that no run counts, and a query for any strays."""
    if found and found.earlier:
        figures, before = count(found.earlier, "figure"), found.first - timedelta(1)
        yield (
            f"Runs leave out {figures} of sales dated long before {day(found.first)}, when the "
            "others start.",
            f"end={before}",
        )
    if found and found.later:
        figures, after = count(found.later, "figure"), found.last + timedelta(1)
        yield (
            f"Runs leave out {figures} of sales dated after {day(found.last)}: in the future, or "
            "apart from all the others.",
            f"start={after}",
        )
    if found and found.unfinished:
        yield "Runs leave out this week's weekly sales until it has ended.", ""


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


def select_skus(session: Session, scope: SkuScope) -> tuple[pd.DataFrame, list[str]]:
    """Return the SKUs in scope, and the listed codes that the catalogue lacks."""
    chosen, unknown = _codes(session, scope)
    skus = rows.frame(session, SKUS, *_conditions(scope))
    return skus[skus["sku"].isin(chosen)] if scope.skus else skus, unknown


def _conditions(scope: SkuScope) -> list[ColumnElement[bool]]:
    columns = SQL_TABLES["skus"].c
    return [columns[name] == value for name in FILTERS if (value := getattr(scope, name))]


def _codes(session: Session, scope: SkuScope) -> tuple[set[str], list[str]]:
    """Return the codes in scope and the unknown ones, or refuse a scope that cannot be run."""
    table = SQL_TABLES["skus"]
    codes = select(table.c.sku).where(visible(table.c.sku))
    filters = {name: value for name in FILTERS if (value := getattr(scope, name))}
    for name, value in filters.items():
        if not session.scalar(codes.where(table.c[name] == value).limit(1)):
            advice = _alike(value, rows.values(session, SKUS, name)) or f"No {name} is loaded."
            raise invalid(f'no SKU has the {name} "{value}". {advice}', name)
    skus, unknown = set(session.scalars(codes.where(*_conditions(scope)))), []
    if scope.skus:
        unknown = sorted(set(scope.skus) - set(session.scalars(codes)))
        if len(unknown) == len(set(scope.skus)):
            raise invalid(f"not in the catalogue: {some(unknown)}", "skus")
        skus &= set(scope.skus)
    if not skus:
        raise invalid(
            "No SKU meets all of these choices at once."
            if filters
            else "There are no SKUs yet. Import the SKU table first."
        )
    if len(skus) > _MOST_SKUS:
        raise invalid(f"A run takes at most {_MOST_SKUS:,} SKUs, and this has {len(skus):,}.")
    return skus, unknown


def _alike(typed: str, known: list[str]) -> str:
    """Offer the names that contain what was typed or resemble it, or else the first few."""
    alike = [each for each in known if typed.casefold() in each.casefold()]
    offered = alike or get_close_matches(typed, known) or known
    return f"Try: {some(offered, 5)}." if offered else ""


def check_history(session: Session, scope: HistoryScope) -> None:
    """Refuse a run that would have no sales or no SKUs, or too many to finish."""
    days = history_window(scope, sales_dates(session)).days
    skus, stores = len(_codes(session, scope)[0]), rows.count(session, STORES)
    if skus * stores * days > _MOST_SKU_STORE_DAYS:
        raise invalid(
            f"{skus:,} SKUs × {stores:,} stores × {days:,} days is over the limit of "
            f"{_MOST_SKU_STORE_DAYS:,} for one run. Choose fewer SKUs or weeks."
        )


def parts_by_sku(session: Session, skus: pd.DataFrame, size: int) -> Iterator[Tables]:
    """Split SKUs into parts of `size`, each with its `skus`, their `listings` and all `stores`."""
    stores = rows.frame(session, STORES)
    for start in range(0, len(skus), size):
        part = skus.iloc[start : start + size]
        theirs = SQL_TABLES["listings"].c.sku.in_(part["sku"].tolist())
        yield {"skus": part, "stores": stores, "listings": rows.frame(session, LISTINGS, theirs)}
