"""Before a proposal: its day, its checks, and the SKUs of each part."""

from collections.abc import Iterator
from datetime import date, timedelta

import pandas as pd
from sqlalchemy.orm import Session

from app.catalog import rows
from app.catalog.tables import LANES
from app.errors import invalid
from app.formatting import count, day
from app.studies.definition import RunContext, Tables
from app.studies.scope import parts_by_sku, sales_dates, select_skus
from app.studies.skipped import with_unknown
from app.studies.stock import stock_of
from app.studies.transfers.assortment import (
    check_margins,
    check_stock,
)
from app.studies.transfers.lanes import check_lanes
from app.studies.transfers.settings import TransferSettings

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


def check(session: Session, settings: TransferSettings) -> None:
    check_stock(session)
    skus, _ = select_skus(session, settings)
    check_margins(session, skus)
    network = check_lanes(session, settings)
    today_for(settings, sales_dates(session))
    most = min(_MOST_CELLS // len(network.cost), _MOST_LANE_SKUS // network.allowed.sum())
    if len(skus) > most:
        raise invalid(
            f"With these stores and lanes, one run can take {most:,} SKUs, and this has "
            f"{len(skus):,}. Choose a department or a category."
        )


def plan(session: Session, run: RunContext[TransferSettings]) -> Iterator[Tables]:
    stores = len(check_lanes(session, run.settings).cost)
    skus, unknown = select_skus(session, run.settings)
    today = today_for(run.settings, run.sales_dates)
    run.log(f"{count(len(skus), 'SKU')} in {count(stores, 'store')}, on {day(today)}")
    lanes = rows.frame(session, LANES)
    parts = parts_by_sku(session, skus, min(_CELLS_A_PART // stores, 500))
    for number, part in enumerate(with_unknown(parts, unknown)):
        yield part | {
            "stock": stock_of(session, part["skus"]),
            "lanes": lanes,
            "part": pd.DataFrame({"number": [number]}),
        }
