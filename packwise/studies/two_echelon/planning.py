"""Before any SKU is planned: the checks, the ABC classes, how much to simulate, and the parts."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from packwise.base.errors import invalid, some
from packwise.base.formatting import count, day
from packwise.studies.definition import RunContext
from packwise.studies.scope import history_window, parts_by_sku, select_skus
from packwise.studies.skipped import with_unknown
from packwise.studies.source import Source
from packwise.studies.tables import Tables
from packwise.studies.two_echelon.inputs import LEAST_WEEKS
from packwise.studies.two_echelon.settings import TwoEchelonSettings
from packwise.two_echelon import Trial

# Work is counted in simulated location-days, of which a core plays about 20 million a second.
_WORK_A_PART = 50e6
_USUAL_WORK = 2e9
_MOST_WORK = 100e9
_TUNING_FACTOR = 8
_FEWEST_REPLICATIONS, _FEWEST_TO_TUNE = 5, 20
_MOST_SKUS_A_PART = 100


def check(source: Source, settings: TwoEchelonSettings) -> None:
    window = history_window(settings, source.sales_dates)
    if (window.days - -window.start.weekday() % 7) // 7 < LEAST_WEEKS:
        raise invalid(
            f"Reorder points need {LEAST_WEEKS} whole weeks of sales, Monday to Sunday, and "
            f"{day(window.start)} to {day(window.end)} holds fewer."
        )
    stores = source.values("stores", "store")
    named = {
        "own_customers": stores,
        "container_suppliers": source.values("skus", "supplier"),
    }
    for name, known in named.items():
        if unknown := sorted(set(getattr(settings, name)) - set(known)):
            raise invalid(f"not in the catalogue: {some(unknown)}", name)
    skus, _ = select_skus(source, settings)
    _check_work(settings, len(skus), len(stores))


def _check_work(settings: TwoEchelonSettings, skus: int, stores: int) -> None:
    """Judge by every SKU in every store: counting where each one sells would be slow here."""
    size = f"{count(skus, 'SKU')} in {count(stores, 'store')}"
    least = settings.replications or _fewest_replications(settings)
    if settings.simulate and skus * stores * _work(settings) * least > _MOST_WORK:
        raise invalid(
            f"{'Tuning' if settings.tune else 'Simulating'} {size} with {least:,} replications "
            "could take hours. Choose fewer SKUs, replications or years."
        )


def plan(source: Source, run: RunContext[TwoEchelonSettings]) -> Iterator[Tables]:
    settings = run.settings
    skus, unknown = select_skus(source, settings)
    # A SKU's target must not depend on which others happen to be in the run.
    ranked = source.table("skus") if settings.class_targets else skus
    sold = _sold(ranked, run)
    skus = skus.assign(abc_class=skus["sku"].map(_classes(sold["value"], settings)))
    pairs = max(int(sold["stores"][skus["sku"]].sum()), 1)
    replications = _replications(settings, pairs)
    run.log(
        f"{count(len(skus), 'SKU')} at {count(pairs, 'store location')}, with "
        + (count(replications, "replication") if replications else "no simulation")
    )
    work_a_sku = pairs / len(skus) * _work(settings) * max(replications, 1)
    size = int(np.clip(_WORK_A_PART / work_a_sku, 1, _MOST_SKUS_A_PART))
    skus["replications"], dcs = replications, source.table("dcs")
    parts = (part | {"dcs": dcs} for part in parts_by_sku(source, skus, size))
    return with_unknown(parts, unknown)


def _sold(skus: pd.DataFrame, run: RunContext[TwoEchelonSettings]) -> pd.DataFrame:
    """Return each SKU's sales at cost, and the number of stores that sold it."""
    window, codes = history_window(run.settings, run.sales_dates), skus["sku"].tolist()
    units, stores = dict.fromkeys(codes, 0.0), dict.fromkeys(codes, 0)
    for code, sales in run.sales_in_turn(codes, window):
        units[code], stores[code] = sales.evenly(sales.stores, missing=0).sum(), len(sales.stores)
    bundled = [code for each in run.bundles.values() for code in each]
    value = pd.Series(units) * skus["unit_cost"].fillna(0).to_numpy()
    value *= ~skus["stock_item"].eq(False).to_numpy() & ~value.index.isin(bundled)
    return pd.DataFrame({"value": value, "stores": pd.Series(stores)})


def _classes(value: pd.Series, settings: TwoEchelonSettings) -> pd.Series:
    """A SKU belongs to the class that is still open when its turn comes, best sellers first."""
    ranked = value.sort_values(ascending=False, kind="stable")
    share_before = ((ranked.cumsum() - ranked) / (ranked.sum() or 1)).round(9)
    closed = np.searchsorted(
        [settings.class_a_share, settings.class_b_share], share_before, "right"
    )
    return pd.Series(np.array(["A", "B", "C"])[closed], ranked.index)


def _replications(settings: TwoEchelonSettings, pairs: int) -> int:
    if not settings.simulate:
        return 0
    affordable = int(_USUAL_WORK / (pairs * _work(settings)))
    usual = Trial().replications
    return settings.replications or min(max(affordable, _fewest_replications(settings)), usual)


def _fewest_replications(settings: TwoEchelonSettings) -> int:
    return _FEWEST_TO_TUNE if settings.tune else _FEWEST_REPLICATIONS


def _work(settings: TwoEchelonSettings) -> int:
    """For one replication of one SKU in one store."""
    days = settings.warm_up_days + settings.years * 52 * settings.working_days
    return days * (_TUNING_FACTOR if settings.tune else 1)
