"""The tables of a new-product result."""

from packwise.base.columns import Column
from packwise.studies.new_products.settings import BASES
from packwise.studies.ship_packs.tables import LEVELS
from packwise.studies.skipped import SKIPPED
from packwise.studies.tables import ResultTable

_BASIS = Column("basis", "Going by", words=BASES, facet=True)
_GROUP = [
    _BASIS,
    Column("reference", "Reference"),
    Column("pack", "Pack", "integer"),
    Column("skus", "SKUs behind it", "integer"),
    Column("smallest", "Smallest", "integer"),
    Column("largest", "Largest", "integer"),
    Column("deviation", "Spread", "number", decimals=1),
]
_ERROR = Column("error", "Usual error in units", "number", decimals=1, optional=True)
SUGGESTIONS = ResultTable(
    "suggestions",
    "Suggestions",
    [
        Column("product", "Product"),
        Column("name", "Name"),
        *_GROUP,
        _ERROR,
        Column("own_pack", "On its own sales", "integer", optional=True),
    ],
)
ERRORS = ResultTable(
    "errors",
    "Error of each level",
    [
        _BASIS,
        Column("skus", "SKUs tested", "integer"),
        _ERROR,
        Column("relative_error", "As a share of the pack", "share"),
    ],
)
REFERENCES = ResultTable(
    "references",
    "The SKUs compared",
    [
        Column("sku", "SKU"),
        Column("name", "Name"),
        *(Column(name, label) for name, label in LEVELS.items()),
        Column("optimal_pack", "Cheapest pack", "integer"),
        Column("yearly_units", "Units a year", "number"),
        Column("history_weeks", "Weeks of history", "number"),
    ],
)
UNANSWERED = ResultTable(
    "unanswered", "No suggestion", [Column("product", "Product"), Column("reason", "Reason")]
)
GROUPS = ResultTable("groups", "Pack of every group", _GROUP)
TABLES = (SUGGESTIONS, UNANSWERED, ERRORS, GROUPS, REFERENCES, SKIPPED)
