"""The tables of a data check."""

from packwise.base.columns import Column
from packwise.studies.notes import ABOUT, DOUBTS
from packwise.studies.ship_packs.tables import WEEKLY_SALES
from packwise.studies.tables import ResultTable

CHECKED = ResultTable("checked", "SKUs checked", [*ABOUT, Column("doubts", "Doubts", "integer")])
SEASONS = ResultTable(
    "seasons",
    "Seasons",
    [
        *ABOUT,
        Column("season_start_week", "Season start", "integer"),
        Column("season_end_week", "Season end", "integer"),
        Column("source", "From", words={"sales": "Its sales", "catalogue": "The catalogue"}),
        Column("share", "Share of its sales", "share"),
    ],
)
OUTLIERS = ResultTable(
    "outliers",
    "Sales outliers",
    [
        Column("sku", "SKU"),
        Column("store", "Store"),
        Column("date", "Date", "date"),
        Column("grain", "Period", words={"day": "Day", "week": "Week"}),
        Column("units", "Units", "number"),
        Column("usual", "Usual", "number"),
    ],
)
TABLES = (DOUBTS, SEASONS, OUTLIERS, CHECKED, WEEKLY_SALES)
