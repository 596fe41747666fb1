"""The tables of a fresh-stock result. In those of a typed scenario, `sku` is empty."""

from dataclasses import replace

from packwise.base.columns import Column, hidden
from packwise.costs.components import FRESH_COSTS, labels
from packwise.studies.fresh import notes
from packwise.studies.fresh.settings import SWEEPS
from packwise.studies.notes import notes_column
from packwise.studies.tables import ResultTable

COMPONENT_LABELS = labels(FRESH_COSTS)
_CHOICES = {
    "today": "Today",
    "best": "Proposed",
    "cross_dock": "Cross-docking",
    "expiry_aware": "Orders that allow for expiry",
    "plain": "Plain orders",
}


_SKU, _NAME = Column("sku", "SKU"), Column("name", "Name")
_CHOICE = Column("choice", "Policy", words=_CHOICES)
_COVERS = [
    Column("dc_days", "Days at the DC", "number"),
    Column("store_days", "Days in stores", "number"),
]
_PLACE = [
    Column("location", "Location"),
    Column("echelon", "Kind", words={"store": "Store", "dc": "DC"}),
]
_OUTCOMES = [
    *_COVERS,
    Column("daily_cost", "Cost a day", "money", decimals=2),
    Column("dc_fill_rate", "DC fill rate", "share"),
    Column("store_fill_rate", "Lowest store's fill rate", "share"),
    Column("store_shrink_rate", "Store shrink", "share"),
    Column("feasible", "Meets the floor", "flag"),
]
_DETAILS = [
    hidden("borderline", "Too close to call", "flag"),
    hidden("lowest_fill_rate", "Lowest fill rate anywhere", "share"),
    hidden("daily_cost_margin", "Cost a day ±", "money"),
    hidden("dc_fill_rate_margin", "DC fill rate ±", "share"),
    hidden("store_fill_rate_margin", "Lowest store's fill rate ±", "share"),
    hidden("store_shrink_rate_margin", "Store shrink ±", "share"),
    hidden("dc_unit_fill_rate", "Share of ordered units shipped", "share"),
    hidden("store_unit_fill_rate", "Share of demanded units sold", "share"),
    hidden("dc_shrink_rate", "DC shrink", "share"),
    *(hidden(name, f"{label} a day", "money") for name, label in COMPONENT_LABELS.items()),
]
_SAVING = [
    Column("saving", "Saving a day", "money", decimals=2),
    Column("saving_margin", "Saving a day ±", "money", decimals=2),
]
_UNITS = [
    Column("demand", "Units asked for", "number"),
    Column("served", "Sold or shipped", "number"),
    Column("received", "Received", "number"),
    Column("discarded", "Discarded", "number"),
    Column("stock", "Closing stock", "number"),
]

RECOMMENDATIONS = ResultTable(
    "recommendations",
    "Recommendations",
    [
        _SKU,
        _NAME,
        *_OUTCOMES,
        Column("yearly_saving", "Saving a year", "money"),
        Column("saving_rate", "Of today's cost", "share"),
        notes_column("warnings", "Watch for", notes.WARNINGS, shown=False),
        *(replace(column, shown=False) for column in _SAVING),
        *(
            hidden(f"current_{column.name}", f"{column.label} today", column.kind)
            for column in _OUTCOMES
        ),
        hidden("stores", "Stores", "integer"),
        hidden("daily_units", "Units a day", "number"),
        hidden("shelf_life_days", "Shelf life from production", "integer"),
        hidden("decay_growth", "Growth of decay", "number", optional=True),
        hidden("dc_discard_age", "DC's discard age", "integer"),
        hidden("production_days", "Production days", "integer"),
        hidden("dc_review_days", "Days the DC orders", "text"),
        hidden("pack", "Pack", "integer", optional=True),
        hidden("unit_cost", "Unit cost", "money"),
        hidden("lost_sale_cost", "Cost of a lost sale", "money"),
        notes_column("assumptions", "Assumed", notes.ASSUMPTIONS, shown=False),
    ],
)
SKIPPED = ResultTable(
    "skipped",
    "Skipped SKUs",
    [
        _SKU,
        _NAME,
        Column("reason", "Reason"),
        hidden("nearest_transport_days", "Nearest days of transport", "integer", optional=True),
        hidden("nearest_dc_days", "Nearest days at the DC", "number", optional=True),
        hidden("nearest_store_days", "Nearest days in stores", "number", optional=True),
    ],
)
TABLES = (
    RECOMMENDATIONS,
    ResultTable("grid", "Every policy", [_SKU, *_OUTCOMES, *_DETAILS]),
    ResultTable(
        "choices",
        "Policies compared",
        [
            _SKU,
            _CHOICE,
            *_OUTCOMES,
            *_SAVING,
            hidden("gain", "Gain on the proposal a day", "money"),
            hidden("gain_margin", "Gain on the proposal a day ±", "money"),
            *_DETAILS,
        ],
    ),
    ResultTable(
        "service",
        "Cost of service",
        [
            _SKU,
            Column("min_fill_rate", "Lowest fill rate", "share"),
            *_OUTCOMES[:3],
            Column("cost_per_point", "A point more", "money", decimals=2, optional=True),
        ],
    ),
    ResultTable(
        "ages",
        "Stock and waste by age",
        [
            _SKU,
            _CHOICE,
            Column("age", "Age in days", "integer"),
            Column("store_stock", "Units in stores", "number"),
            Column("store_waste", "Discarded in stores a day", "number"),
            Column("dc_stock", "Units at the DC", "number"),
            Column("dc_waste", "Discarded at the DC a day", "number"),
        ],
    ),
    ResultTable(
        "sweeps",
        "What-ifs",
        [
            _SKU,
            Column("sweep", "What if", words=SWEEPS, facet=True),
            Column("value", "Value", "number", optional=True),
            hidden("current", "This run's value", "flag"),
            *_OUTCOMES,
            *_DETAILS,
        ],
    ),
    ResultTable(
        "locations",
        "Every location",
        [
            _SKU,
            *_COVERS,
            *_PLACE,
            Column("fill_rate", "Fill rate", "share"),
            Column("fill_rate_margin", "Fill rate ±", "share"),
            Column("unit_fill_rate", "Share of units", "share"),
            Column("shrink_rate", "Shrink", "share"),
            *_UNITS,
        ],
        in_blocks=True,
    ),
    ResultTable(
        "trace",
        "Daily trace",
        [
            _SKU,
            *_COVERS,
            Column("day", "Day", "integer"),
            Column("weekday", "Weekday"),
            *_PLACE,
            *_UNITS,
            Column("ordered", "Ordered", "number"),
        ],
    ),
    SKIPPED,
)
