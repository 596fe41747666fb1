"""The tables of a two-echelon result."""

from typing import Any

from packwise.base.columns import Column, hidden
from packwise.costs import components
from packwise.studies.notes import notes_column
from packwise.studies.skipped import SKIPPED
from packwise.studies.tables import ResultTable
from packwise.studies.two_echelon import notes

LOTS = {"carton": "Carton", "layer": "Layer", "pallet": "Pallet"}
COSTS = components.labels(components.LOT_COSTS)
_ROLES = {"centre": "DC", "store": "Store", "own_customers": "DC's own customers"}
_FLOWS = {"stocked": "Stocked at the DC", "cross_dock": "Cross-docked", "direct": "Direct to store"}
_VERDICTS = {"met": "Met", "short": "Missed", "untested": "Not simulated"}
_LOT_STATUS = {"chosen": "Chosen", "dearer": "Costs more", "too_long": "Lasts too long"}


def _share(name: str, label: str, **options: Any) -> Column:
    """Service needs two decimals, and is missing where nothing was simulated."""
    return Column(name, label, "share", decimals=2, optional=True, **options)


_SKU, _LOCATION = Column("sku", "SKU"), Column("location", "Location")
_ROLE = Column("role", "Kind", words=_ROLES, facet=True)
_LOT = Column("lot", "Lot", words=LOTS, facet=True)
_LOT_SIZE = Column("lot_size", "Units in a lot", "integer")
_VALUE = Column("stock_value", "Stock value", "money")
_COVER = Column("days_of_cover", "Days of cover", "number", decimals=1, optional=True)
_PROMISED = _share("service_level", "Promised service")
_SIMULATED = _share("simulated_service_level", "Simulated service")
_STEP = [
    Column("service_level", "Service level", "share", decimals=2),
    _VALUE,
    Column("extra_stock_value", "More than the step before", "money"),
]

POLICIES = ResultTable(
    "policies",
    "Lots and reorder points",
    [
        _SKU,
        _LOCATION,
        Column("location_name", "Name"),
        _ROLE,
        hidden("dc", "DC", "text"),
        _LOT,
        _LOT_SIZE,
        Column("reorder_point", "Reorder point", "integer"),
        Column("order_cycle_weeks", "Weeks an order lasts", "number", decimals=1, optional=True),
        _VALUE,
        _COVER,
        _share("target_service_level", "Target service", shown=False),
        _PROMISED,
        _SIMULATED,
        _share("service_margin", "Give or take"),
        Column("verdict", "Target", words=_VERDICTS, facet=True),
        _share("fill_rate", "Fill rate", shown=False),
        _share("fill_rate_margin", "Fill rate, give or take", shown=False),
        _share("short_shipment_rate", "Orders shipped short", shown=False),
        _share("shortfall", "Missing from those", shown=False),
        hidden("weekly_units", "Units a week"),
        hidden("weekly_deviation", "Weekly deviation"),
        hidden("cycle_stock", "Cycle stock"),
        hidden("safety_stock", "Safety stock"),
        hidden("cycle_stock_value", "Cycle stock value", "money"),
        hidden("safety_stock_value", "Safety stock value", "money"),
        hidden("weekly_cost_of_sales", "Sales a week, at cost", "money"),
        hidden("simulated_stock", "Simulated stock", optional=True),
        hidden("yearly_cost", "Cost a year", "money"),
        hidden("formula_reorder_point", "Reorder point by formula", "integer"),
        _share("untuned_service_level", "Service before tuning", shown=False),
        hidden("untuned_stock", "Stock before tuning", optional=True),
    ],
    about_items=True,
)
SKUS = ResultTable(
    "skus",
    "SKUs",
    [
        _SKU,
        Column("name", "Name"),
        Column("department", "Department", shown=False, facet=True),
        Column("category", "Category", shown=False, facet=True),
        Column("supplier", "Supplier", shown=False, facet=True),
        Column("abc_class", "Class", facet=True),
        Column("flow", "Flow", words=_FLOWS, shown=False, facet=True),
        Column("centre_lots", "DC orders by", "list", words=LOTS),
        Column("store_lots", "Stores order by", "list", words=LOTS),
        _VALUE,
        _COVER,
        _share("target_service_level", "Target service", shown=False),
        _PROMISED,
        _SIMULATED,
        _share("lowest_service_level", "Worst store"),
        notes_column("warnings", "Watch for", notes.WARNINGS),
        hidden("misfits", "Lots that do not nest", "text"),
        hidden("carton", "Units in a carton", "integer"),
        hidden("unit_step", "Unit step", optional=True),
        hidden("stores", "Stores", "integer"),
        hidden("replications", "Replications", "integer"),
        hidden("untuned_stock_value", "Stock value before tuning", "money", optional=True),
        hidden("yearly_cost", "Cost a year", "money"),
        hidden("central_stock_value", "Stock value through the DC", "money"),
        hidden("direct_stock_value", "Stock value if direct", "money"),
        hidden("central_yearly_cost", "Cost a year through the DC", "money"),
        hidden("direct_yearly_cost", "Cost a year if direct", "money"),
        notes_column("advice", "Advice rests on", notes.ADVICE, shown=False),
        notes_column("assumptions", "Assumed", notes.ASSUMPTIONS, shown=False),
        *(hidden(name, label, "money") for name, label in COSTS.items()),
        *(
            hidden(f"carton_{name}", f"{label} in cartons", "money")
            for name, label in COSTS.items()
        ),
    ],
)
LOCATIONS = ResultTable(
    "locations",
    "Locations",
    [
        _LOCATION,
        Column("location_name", "Name"),
        _ROLE,
        Column("skus", "SKUs", "integer"),
        Column("cycle_stock_value", "Cycle stock", "money"),
        Column("safety_stock_value", "Safety stock", "money"),
        _VALUE,
        _COVER,
        _share("target_service_level", "Target service"),
        _PROMISED,
        _SIMULATED,
        _share("fill_rate", "Fill rate"),
    ],
)
SERVICE_STEPS = ResultTable("service_steps", "Stock by service level", _STEP)
LOT_COSTS = ResultTable(
    "lot_costs",
    "Cost of every lot",
    [
        _SKU,
        _LOCATION,
        Column("role", "Kind", words=_ROLES),
        Column("lot", "Lot", words=LOTS),
        _LOT_SIZE,
        *(Column(name, label, "money") for name, label in COSTS.items()),
        Column("total", "Total", "money"),
        Column("status", "Choice", words=_LOT_STATUS),
    ],
    in_blocks=True,
)
SKU_SERVICE_STEPS = ResultTable("sku_service_steps", "SKU stock by service level", [_SKU, *_STEP])

TABLES = (POLICIES, SKUS, LOCATIONS, SERVICE_STEPS, SKU_SERVICE_STEPS, SKIPPED, LOT_COSTS)
