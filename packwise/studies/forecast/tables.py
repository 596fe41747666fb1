"""The tables of a forecast."""

from dataclasses import replace

from packwise.base.columns import Column, hidden
from packwise.studies.notes import notes_column
from packwise.studies.skipped import SKIPPED
from packwise.studies.tables import ResultTable

# fmt: off
KINDS = {
    "out_of_stock": ("Out of stock", "The availability table shows an empty shelf, so demand was "
                     "at least the sales."),
    "silent": ("Too long without a sale", "The silence is too long for chance, so the shelf is "
               "taken to have been empty."),
    "stopped": ("Stopped selling", "It has sold none for three weeks or more, too long for chance, "
                "so it gets no forecast. Count its stock, or mark it as out of stock or ended."),
    "bulk": ("One-off bulk sale", "It is far above the item's other sales, and was capped."),
    "return": ("Return", "The return was netted against the sales before it."),
    "missing": ("Missing from the feed", "The whole feed, store or department has no sales then, "
                "so they are unknown and not zero."),
    "out_of_season": ("Out of season", "It rests in these weeks, and demand returns with its "
                      "season."),
    "not_on_sale": ("Not on sale", "The store was closed or the item discontinued, so these sales "
                    "are left out."),
}
NOTES = {
    "new": ("New in a store", "Where it has not sold yet, it starts from its sales elsewhere or "
            "from like SKUs, with a wide band."),
    "inherits": ("Inherits a history", "It starts from the sales of the SKU that it replaces."),
    "short_history": ("Short history", "It has been on sale for under eight weeks."),
    "twice": ("Counted twice", "The SKU that it replaces still sells and has no end, so both are "
              "forecast in full. Give the old one a discontinued date."),
    "silent": ("Silent in a store", "In some store it has lately sold none, for longer than "
               "chance explains. Its forecast there assumes an empty shelf that will be filled."),
    "stopped": ("Stopped in a store", "Where it has sold next to none for three weeks or more, it "
                "gets no forecast. Count its stock there, or mark it as out of stock or ended."),
    "promoted": ("Promotion ahead", "A promotion falls within the forecast."),
    "unlearned": ("Lift unknown", "No past promotion shows what the planned one will do, so the "
                  "forecast has no lift for it."),
    "given": ("Your forecast", "Your own forecast is used where there is one."),
}
# fmt: on

_SKU, _STORE = Column("sku", "SKU"), Column("store", "Store")
_DEPARTMENT, _CATEGORY = Column("department", "Department"), Column("category", "Category")
_UNITS = Column("units", "Forecast", "number")


def _share(name: str, label: str, shown: bool = True) -> Column:
    return Column(name, label, "share", optional=True, shown=shown)


SHARES = {
    "error": ("missed", "sold"),
    "bias": ("surplus", "sold"),
    "mean_error": ("mean_missed", "sold"),
    "mean_bias": ("mean_surplus", "sold"),
    "given_error": ("given_missed", "given_sold"),
    "given_bias": ("given_surplus", "given_sold"),
    "error_where_given": ("missed_where_given", "given_sold"),
    "above_band": ("weeks_above", "weeks_judged"),
}
"""Each measure of accuracy, as one of the `SUMS` over another."""
SUMS = ["units", "items", *dict.fromkeys(name for pair in SHARES.values() for name in pair)]

_JUDGED = [
    _UNITS,
    _share("error", "Error"),
    _share("bias", "Bias"),
    _share("mean_error", "Error of a plain mean"),
    _share("mean_bias", "Bias of a plain mean", shown=False),
    _share("given_error", "Error of yours", shown=False),
    _share("given_bias", "Bias of yours", shown=False),
    _share("error_where_given", "Error where you had one", shown=False),
    _share("above_band", "Weeks above the band", shown=False),
    hidden("items", "Items", "integer"),
    *(hidden(name, f"Test: {name.replace('_', ' ')}") for name in SUMS[2:]),
]
_WEEK = [
    Column("week", "Week from", "date"),
    Column("sales", "Sales", "number", optional=True),
    Column("demand", "Demand", "number", optional=True),
    Column("forecast", "Forecast", "number", optional=True),
    Column("variance", "Variance, by item", "number", optional=True),
    Column("items", "Items", "integer"),
    Column("promoted", "Promoted", "integer"),
    Column("empty", "With an empty shelf", "integer"),
    Column("closed", "Closed", "integer"),
    Column("adjusted", "Otherwise adjusted", "integer"),
]
BY_WEEK = [each.name for each in _WEEK[1:]]

ACCURACY = ResultTable(
    "accuracy",
    "Forecast and accuracy by SKU",
    [
        _SKU,
        Column("name", "Name"),
        Column("department", "Department", shown=False, facet=True),
        Column("category", "Category", shown=False, facet=True),
        Column("supplier", "Supplier", shown=False, facet=True),
        *_JUDGED,
        notes_column("notes", "Notes", NOTES),
    ],
)
FORECAST = ResultTable(
    "forecast",
    "Forecast by store and date",
    [
        _SKU,
        _STORE,
        Column("date", "Date", "date"),
        _UNITS,
        Column("low", "Low (5%)", "integer"),
        Column("high", "High (95%)", "integer"),
    ],
    in_blocks=True,
    most_in_a_workbook=200_000,
)
ADJUSTMENTS = ResultTable(
    "adjustments",
    "Adjustments to the sales",
    [
        _SKU,
        Column("store", "Store", facet=True),
        Column("start", "From", "date"),
        Column("end", "To", "date"),
        Column("reason", "Reason", words={n: each[0] for n, each in KINDS.items()}, facet=True),
        Column("sales", "Sales", "number"),
        Column("demand", "Taken as", "number", optional=True),
        Column("stores", "Stores alike", "integer"),
    ],
    about_items=True,
)
BY_STORE = ResultTable("by_store", "By store", [_STORE, Column("name", "Name"), *_JUDGED])
BY_GROUP = ResultTable(
    "by_group",
    "By category",
    [_CATEGORY, replace(_DEPARTMENT, facet=True), Column("skus", "SKUs", "integer"), *_JUDGED],
)
SKU_WEEKS = ResultTable("sku_weeks", "Weeks by SKU", [_SKU, *_WEEK], in_blocks=True)
GROUP_WEEKS = ResultTable("group_weeks", "Weeks by category", [_DEPARTMENT, _CATEGORY, *_WEEK])
STORE_WEEKS = ResultTable("store_weeks", "Weeks by store", [_STORE, _DEPARTMENT, *_WEEK])
STORE_SUMS = ResultTable(
    "store_sums", "By store and department", [_STORE, Column("name", "Name"), _DEPARTMENT, *_JUDGED]
)

TABLES = (
    *(ACCURACY, FORECAST, ADJUSTMENTS, BY_STORE, BY_GROUP, SKIPPED),
    *(STORE_SUMS, SKU_WEEKS, GROUP_WEEKS, STORE_WEEKS),
)
