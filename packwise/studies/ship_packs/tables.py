"""The tables of a ship-pack result."""

from packwise.base.columns import Column
from packwise.costs.components import COMPONENT_LABELS
from packwise.studies.notes import notes_column
from packwise.studies.ship_packs import notes
from packwise.studies.ship_packs.settings import MODEL_LABELS
from packwise.studies.skipped import SKIPPED
from packwise.studies.tables import ResultTable

_COMPONENTS = {str(name): label for name, label in COMPONENT_LABELS.items()}
_SKU = Column("sku", "SKU")
_COSTS = [
    *(Column(name, label, "money") for name, label in _COMPONENTS.items()),
    Column("total", "Total", "money"),
    Column("fill_rate", "Fill rate", "share"),
    Column("box", "Box"),
]

LEVELS = {
    "base_unit": "Base unit",
    "subcategory": "Subcategory",
    "category": "Category",
    "department": "Department",
}
"""The levels of the range, narrowest first."""

RECOMMENDATIONS = ResultTable(
    "recommendations",
    "Recommendations",
    [
        _SKU,
        Column("name", "Name"),
        Column("department", "Department", shown=False, facet=True),
        Column("category", "Category", shown=False, facet=True),
        Column("subcategory", "Subcategory", shown=False),
        Column("base_unit", "Base unit", shown=False),
        Column("supplier", "Supplier", facet=True),
        Column("model", "Model", words=MODEL_LABELS, shown=False, facet=True),
        Column(
            "change",
            "Change",
            words={
                "smaller": "Smaller pack",
                "larger": "Larger pack",
                "second": "Only a second pack",
                "none": "No change",
            },
            shown=False,
            facet=True,
        ),
        Column("current_pack", "Today's pack", "integer"),
        Column("optimal_pack", "Cheapest pack", "integer", shown=False),
        Column("recommended_pack", "Ask for", "integer"),
        Column("season_pack", "Season pack", "integer", optional=True),
        Column("season_start_week", "Season start", "integer", optional=True, shown=False),
        Column("season_end_week", "Season end", "integer", optional=True, shown=False),
        Column("current_case_pack", "Today's case", "integer", optional=True, shown=False),
        Column("case_pack", "Case", "integer", optional=True),
        Column("case_stores", "Stores sent cases", "integer", optional=True, shown=False),
        Column("current_cost", "Cost today", "money"),
        Column("recommended_cost", "Cost after", "money", shown=False),
        Column("saving", "Saving a year", "money"),
        Column("main_component", "Mostly in", words=_COMPONENTS),
        notes_column("warnings", "Watch for", notes.WARNINGS),
        Column("current_fill_rate", "Fill rate today", "share", shown=False),
        Column("recommended_fill_rate", "Fill rate after", "share", shown=False),
        Column("box", "Box", shown=False),
        Column("limit", "Search stopped by", shown=False),
        Column("unit_cost", "Unit cost", "money", decimals=2, shown=False),
        Column("price_base", "Costs that follow the price", "money", shown=False),
        Column("break_even_rise", "Pays for a price rise of", "share", decimals=2, shown=False),
        Column("single_saving", "Saving with one pack", "money", shown=False),
        Column("saving_less_demand", "Saving, less demand", "money", optional=True, shown=False),
        Column("saving_more_demand", "Saving, more demand", "money", optional=True, shown=False),
        Column("like_pack", "Pack of like products", "integer", optional=True, shown=False),
        Column("like_basis", "Like products by", words=LEVELS, shown=False),
        Column("yearly_units", "Units a year", "number", shown=False),
        Column("stores", "Stores", "integer", shown=False),
        Column("history_weeks", "Weeks of history", "number", shown=False),
        notes_column("assumptions", "Assumed", notes.ASSUMPTIONS, shown=False),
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
CURVES = ResultTable(
    "curves",
    "Cost of every pack",
    [_SKU, Column("pack", "Pack", "integer"), *_COSTS],
    in_blocks=True,
)
ALTERNATIVES = ResultTable(
    "alternatives",
    "Other ways to pack",
    [
        _SKU,
        Column("model", "Model", words=MODEL_LABELS),
        Column("pack", "Pack", "integer"),
        Column("second_pack", "Season pack or case", "integer", optional=True),
        *_COSTS,
    ],
    in_blocks=True,
)
STORE_PACKS = ResultTable(
    "store_packs",
    "Cases or inners by store",
    [
        _SKU,
        Column("store", "Store"),
        Column("cases_a_week", "Cases a week", "number"),
        Column(
            "gets",
            "Gets",
            words={"cases": "Cases", "inners": "Inners", "both": "Inners, and cases in season"},
        ),
        Column("pack", "Usual pack", "integer"),
    ],
    in_blocks=True,
)
WEEKLY_SALES = ResultTable(
    "weekly_sales",
    "Weekly sales",
    [_SKU, Column("week", "Week from", "date"), Column("units", "Units", "number")],
    in_blocks=True,
)

TABLES = (RECOMMENDATIONS, COMPONENTS, SKIPPED, CURVES, ALTERNATIVES, STORE_PACKS, WEEKLY_SALES)
