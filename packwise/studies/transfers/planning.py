"""Before a proposal: its day, its checks, and the SKUs of each part."""

from collections.abc import Iterator
from datetime import date, timedelta

import pandas as pd

from packwise.base.errors import invalid
from packwise.base.formatting import count, day
from packwise.studies.definition import RunContext
from packwise.studies.scope import parts_by_sku, select_skus
from packwise.studies.skipped import with_unknown
from packwise.studies.source import Source
from packwise.studies.tables import Tables
from packwise.studies.transfers.assortment import check_margins, check_stock
from packwise.studies.transfers.lanes import check_lanes
from packwise.studies.transfers.settings import TransferSettings

_CELLS_A_PART = 20_000
_MOST_CELLS, _MOST_LANE_SKUS = 2_000_000, 1_000_000_000


def today_for(settings: TransferSettings, on_file: tuple[date, date] | None) -> date:
    if settings.today:
        return settings.today
    if on_file is None:
        raise invalid(
            "There are no sales yet. Import the sales table, or import forecasts and set today."
        )
    return on_file[1] + timedelta(1)


def check(source: Source, settings: TransferSettings) -> None:
    check_stock(source)
    skus, _ = select_skus(source, settings)
    check_margins(source, skus)
    network = check_lanes(source, settings)
    today_for(settings, source.sales_dates)
    most = min(_MOST_CELLS // len(network.cost), _MOST_LANE_SKUS // network.allowed.sum())
    if len(skus) > most:
        raise invalid(
            f"With these stores and lanes, one run can take {most:,} SKUs, and this has "
            f"{len(skus):,}. Choose a department or a category."
        )


def plan(source: Source, run: RunContext[TransferSettings]) -> Iterator[Tables]:
    stores = len(check_lanes(source, run.settings).cost)
    skus, unknown = select_skus(source, run.settings)
    today = today_for(run.settings, run.sales_dates)
    run.log(f"{count(len(skus), 'SKU')} in {count(stores, 'store')}, on {day(today)}")
    lanes = source.table("lanes")
    parts = parts_by_sku(source, skus, min(_CELLS_A_PART // stores, 500), "stock")
    for number, part in enumerate(with_unknown(parts, unknown)):
        yield part | {
            "lanes": lanes,
            "part": pd.DataFrame({"number": [number]}),
        }
