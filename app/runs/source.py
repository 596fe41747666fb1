"""The stored data as a study reads it: what one session sees, of the actor's departments."""

from collections.abc import Collection, Mapping, Sequence
from functools import cache

import pandas as pd
from sqlalchemy.orm import Session

from app.catalog import rows
from app.catalog.models import SQL_TABLES
from app.costs import saved
from app.levels.stored import applied_frame
from app.series import versions
from app.series.reading import read_figures
from packwise.retail.figures import Figures, Window
from packwise.retail.period import Selling
from packwise.retail.tables import TABLES
from packwise.ship_packs import Component
from packwise.studies.source import Source

_SKUS_A_QUERY = 500


class StoredSource(Source):
    def __init__(self, session: Session) -> None:
        self._session = session
        self._whole = cache(lambda name: rows.frame(session, TABLES[name]))

    def table(self, name: str, skus: Sequence[str] | None = None) -> pd.DataFrame:
        if skus is None:
            return self._whole(name).copy()
        codes, column = TABLES[name].codes_about(skus), SQL_TABLES[name].c.sku
        pieces = [
            rows.frame(self._session, TABLES[name], column.in_(codes[at : at + _SKUS_A_QUERY]))
            for at in range(0, len(codes) or 1, _SKUS_A_QUERY)
        ]
        return pd.concat([each for each in pieces if len(each)] or pieces, ignore_index=True)

    def applied(self, skus: Sequence[str]) -> pd.DataFrame:
        return applied_frame(self._session, skus)

    def count(self, name: str, field: str | None = None) -> int:
        if name == "bundles":  # A study reads those of every department.
            return int(self._whole(name)[field or "sku"].count())
        return rows.count(self._session, TABLES[name], having=field)

    def series(self, name: str, skus: Collection[str], window: Window) -> Mapping[str, Figures]:
        return read_figures(name, versions.current_version(self._session, name), skus, window)

    def selling(self, name: str) -> Selling:
        return versions.selling_of(versions.latest(self._session, name))

    def components(self) -> Mapping[str, Sequence[Component]]:
        return saved.components(self._session)
