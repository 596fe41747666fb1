"""The tables of a ship-pack result."""

from app.columns import Column
from app.costs.parameters import COMPONENT_LABELS
from app.runs.results import ResultTable
from app.studies.ship_packs import notes

_COMPONENTS = {str(name): label for name, label in COMPONENT_LABELS.items()}
_SKU = Column("sku", "SKU")

RECOMMENDATIONS = ResultTable(
    "recommendations",
    "Recommendations",
    [
        _SKU,
        Column("name", "Name"),
        Column("department", "Department", shown=False, facet=True),
        Column("category", "Category", shown=False, facet=True),
        Column("supplier", "Supplier", facet=True),
        Column("model", "Model", words={"single": "One pack"}, shown=False),
        Column(
            "change",
            "Change",
            words={"smaller": "Smaller pack", "larger": "Larger pack", "none": "No change"},
            shown=False,
            facet=True,
        ),
        Column("current_pack", "Today's pack", "integer"),
        Column("optimal_pack", "Cheapest pack", "integer", shown=False),
        Column("recommended_pack", "Ask for", "integer"),
        Column("season_pack", "Season pack", "integer", optional=True, shown=False),
        Column("season_start_week", "Season start", "integer", optional=True, shown=False),
        Column("season_end_week", "Season end", "integer", optional=True, shown=False),
        Column("case_pack", "Outer case", "integer", optional=True, shown=False),
        Column("current_cost", "Cost today", "money"),
        Column("recommended_cost", "Cost after", "money", shown=False),
        Column("saving", "Saving a year", "money"),
        Column("main_component", "Mostly in", words=_COMPONENTS),
        Column("warnings", "Watch for", "list", words=notes.labels(notes.WARNINGS)),
        Column("current_fill_rate", "Fill rate today", "share", shown=False),
        Column("recommended_fill_rate", "Fill rate after", "share", shown=False),
        Column("box", "Box", shown=False),
        Column("limit", "Search stopped by", shown=False),
        Column("yearly_units", "Units a year", "number", shown=False),
        Column("stores", "Stores", "integer", shown=False),
        Column("history_weeks", "Weeks of history", "number", shown=False),
        Column(
            "assumptions", "Assumed", "list", words=notes.labels(notes.ASSUMPTIONS), shown=False
        ),
        *(
            Column(f"{when}_{name}", f"{label} {suffix}", "money", shown=False)
            for name, label in _COMPONENTS.items()
            for when, suffix in (("current", "today"), ("recommended", "after"))
        ),
    ],
)
COMPONENTS = ResultTable(
    "components",
    "Saving by cost",
    [
        Column("component", "Cost", words=_COMPONENTS),
        Column("current_cost", "Today", "money"),
        Column("recommended_cost", "After", "money"),
        Column("saving", "Saving a year", "money"),
    ],
)
SKIPPED = ResultTable(
    "skipped",
    "Skipped SKUs",
    [_SKU, Column("name", "Name"), Column("reason", "Reason", facet=True)],
)
CURVES = ResultTable(
    "curves",
    "Cost of every pack",
    [
        _SKU,
        Column("pack", "Pack", "integer"),
        *(Column(name, label, "money") for name, label in _COMPONENTS.items()),
        Column("total", "Total", "money"),
        Column("fill_rate", "Fill rate", "share"),
        Column("box", "Box"),
    ],
    in_blocks=True,
)
WEEKLY_SALES = ResultTable(
    "weekly_sales",
    "Weekly sales",
    [_SKU, Column("week", "Week from", "date"), Column("units", "Units", "number")],
    in_blocks=True,
)

TABLES = (RECOMMENDATIONS, COMPONENTS, SKIPPED, CURVES, WEEKLY_SALES)
