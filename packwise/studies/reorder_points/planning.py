"""Before the work: the days to read, refusing what cannot work, and splitting the rest."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from datetime import date, timedelta

import pandas as pd

from packwise.base.errors import invalid, some
from packwise.base.formatting import count, day
from packwise.retail.figures import Window
from packwise.studies.definition import RunContext
from packwise.studies.reorder_points import lines
from packwise.studies.reorder_points.settings import ReorderSettings
from packwise.studies.scope import history_window, part_of, select_skus
from packwise.studies.skipped import with_unknown
from packwise.studies.source import Source
from packwise.studies.tables import Tables

_SKUS_A_PART = 50
_MOST_DAYS = 520 * 7
# In SKUs × stores, since the pairs that sell are known only once the sales are read.
_SMALL_RUN, _MOST_IN_DETAIL = 2_000, 100_000
# Three times what the defaults ask of 32,000 SKUs in 200 stores.
_MOST_REPLAYED_DAYS = 1e11


def reading_window(settings: ReorderSettings, on_file: tuple[date, date] | None) -> Window:
    """Keep a `start` or `end` beyond the sales on file: a slow mover's quiet days are evidence."""
    within = history_window(settings, on_file)
    end = settings.end or within.end
    days_back = min(7 * settings.weeks - 1, (end - within.start).days)
    window = Window(settings.start or end - timedelta(days_back), end)
    if window.start > within.end:
        raise invalid(f"is too long after the latest sale, on {day(within.end)}", "end")
    if window.days > _MOST_DAYS:
        raise invalid(f"is more than {_MOST_DAYS // 7} weeks before the last day", "start")
    return window


def check(source: Source, settings: ReorderSettings) -> None:
    window = reading_window(settings, source.sales_dates)
    skus, _ = select_skus(source, settings)
    subcategories, stores = (
        source.values("skus", "subcategory"),
        source.values("stores", "store"),
    )
    for name, read in (("multipliers", lines.multiplier), ("sale_periods", lines.sale_period)):
        named = (read(line).subcategory for line in getattr(settings, name))
        _refuse_unknown(filter(None, named), subcategories, "no SKU has the subcategory", name)
    _refuse_unknown(settings.franchise_stores, stores, "there is no store", "franchise_stores")
    if settings.buys:
        bought = Counter(lines.buy(line)[0] for line in settings.buys)
        _refuse_unknown(bought, source.values("skus", "sku"), "there is no SKU", "buys")
        if twice := [sku for sku, times in bought.items() if times > 1]:
            raise invalid(f"has more than one line for {some(twice)}", "buys")
    _refuse_too_large(len(skus) * len(stores), window, settings)


def _refuse_unknown(named: Iterable[str], known: Collection[str], cause: str, field: str) -> None:
    if unknown := sorted(set(named) - set(known)):
        quoted = [f'"{name}"' for name in unknown]
        raise invalid(f"{cause} {some(quoted)}", field)


def _refuse_too_large(pairs: int, window: Window, settings: ReorderSettings) -> None:
    size = f"{pairs:,} pairs of SKU and store"
    if settings.detail and pairs > _MOST_IN_DETAIL:
        raise invalid(f"is for up to {_MOST_IN_DETAIL:,}, not {size}: choose fewer SKUs", "detail")
    fits = 1 + min(7 * settings.test_weeks, window.days // 2) / settings.refit_days
    if pairs * fits * min(window.days, 7 * settings.fit_weeks) > _MOST_REPLAYED_DAYS:
        cause = f"is too often for {size}: refit less often, test fewer weeks or choose fewer SKUs"
        raise invalid(cause, "refit_days")


def plan(source: Source, run: RunContext[ReorderSettings]) -> Iterator[Tables]:
    """Keep each subcategory whole in one part, with its SKUs that are not `wanted` themselves.

    New items and last year's multipliers draw on all of it, whichever SKUs the run is for.
    """
    window = reading_window(run.settings, run.sales_dates)
    skus, unknown = select_skus(source, run.settings)
    run.log(f"{count(len(skus), 'SKU')}, with sales from {day(window.start)} to {day(window.end)}")
    detail = run.settings.detail or len(skus) * source.count("stores") <= _SMALL_RUN
    catalogue = source.table("skus")
    wanted = catalogue["sku"].isin(skus["sku"])
    related = wanted | catalogue["subcategory"].isin(skus["subcategory"].dropna())
    groups = _whole_subcategories(catalogue.assign(wanted=wanted, detail=detail)[related])
    return with_unknown((part_of(source, group, "stock") for group in groups), unknown)


def _whole_subcategories(skus: pd.DataFrame) -> Iterator[pd.DataFrame]:
    skus = skus.sort_values(["subcategory", "sku"], ignore_index=True)
    may_start = skus["subcategory"].isna() | ~skus["subcategory"].duplicated()
    start = 0
    for position in skus.index[may_start]:
        if position - start >= _SKUS_A_PART:
            yield skus.iloc[start:position]
            start = position
    yield skus.iloc[start:]
