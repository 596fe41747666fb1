"""Parts for the studies that start from what the stores hold."""

import pandas as pd
from sqlalchemy.orm import Session

from app.catalog import rows
from app.catalog.models import SQL_TABLES
from app.catalog.tables import STOCK
from app.studies.definition import Tables
from app.studies.scope import parts_by_sku

_SKUS_A_QUERY = 500


def part_with_stock(session: Session, skus: pd.DataFrame) -> Tables:
    """Return any number of `skus` as one part, with their `listings`, `stock` and all `stores`."""
    pieces = list(parts_by_sku(session, skus, _SKUS_A_QUERY))
    return {
        "skus": skus,
        "stores": pieces[0]["stores"],
        "listings": pd.concat(piece["listings"] for piece in pieces),
        "stock": pd.concat(stock_of(session, piece["skus"]) for piece in pieces),
    }


def stock_of(session: Session, skus: pd.DataFrame) -> pd.DataFrame:
    return rows.frame(session, STOCK, SQL_TABLES["stock"].c.sku.in_(skus["sku"].tolist()))
