"""The tables of a supplier-pack result."""

from packwise.base.columns import Column
from packwise.studies.skipped import SKIPPED
from packwise.studies.tables import ResultTable

_SUPPLIER = Column("supplier", "Supplier")
MONEY = [
    Column("current_cost", "Cost today", "money"),
    Column("cost", "Cost after", "money"),
    Column("saving", "Saving a year", "money"),
    Column("unconstrained_cost", "Cost with no limit", "money", shown=False),
    Column("limit_cost", "Cost of the limit", "money"),
]
SUPPLIERS = ResultTable(
    "suppliers",
    "Suppliers",
    [_SUPPLIER, Column("packs", "Packs of", "list"), Column("skus", "SKUs", "integer"), *MONEY],
)
ASSIGNMENTS = ResultTable(
    "assignments",
    "Each SKU's pack",
    [
        Column("sku", "SKU"),
        Column("name", "Name"),
        _SUPPLIER,
        Column("current_pack", "Today's pack", "integer"),
        Column("optimal_pack", "Its own best", "integer"),
        Column("pack", "Ask for", "integer"),
        *MONEY,
    ],
)
ONE_SIZE = ResultTable(
    "one_size",
    "Cost of one size for all",
    [_SUPPLIER, Column("pack", "Pack", "integer"), Column("cost", "Cost a year", "money")],
)
TABLES = (SUPPLIERS, ASSIGNMENTS, ONE_SIZE, SKIPPED)
