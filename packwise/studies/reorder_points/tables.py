"""The tables of a reorder-point result."""

from dataclasses import replace
from typing import Any

from packwise.base.columns import Column, Kind
from packwise.studies.notes import notes_column
from packwise.studies.reorder_points import notes
from packwise.studies.tables import ResultTable


def _optional(name: str, label: str, kind: Kind, **more: Any) -> Column:
    return Column(name, label, kind, optional=True, **more)


_SKU, _NAME, _STORE = Column("sku", "SKU"), Column("name", "Name"), Column("store", "Store")
_ITEM = [_SKU, _NAME, replace(_STORE, facet=True)]
_SUBCATEGORY = Column("subcategory", "Subcategory", shown=False, facet=True)
_POINT = Column("reorder_point", "Reorder point", "integer")
_QUANTITY = Column("order_quantity", "Order quantity", "integer")

MEASURES = {
    "stockout_days": Column("stockout_days", "Stock-out days", "integer"),
    "average_stock": Column("average_stock", "Mean stock", "number"),
    "orders": Column("orders", "Orders", "integer"),
}
_COMPARED = [
    replace(column, name=period + rule + name, label=label, optional=True, shown=not period)
    for period, when in (("", ""), ("history_", ", fitted days"))
    for name, column in MEASURES.items()
    for rule, label in (("", column.label + when), ("ideal_", f"{column.label}{when}: ideal rule"))
]
COMPARED = [column.name for column in _COMPARED]
_JUDGED = [
    _optional("achieved_risk", "Risk achieved", "share", decimals=2),
    _optional("expected_risk", "Risk expected", "share", decimals=2, shown=False),
    *_COMPARED,
]
_BY_ITEM: dict[str, Any] = {"about_items": True, "order": ("sku", "store")}
_ITEMS = Column("items", "Items", "integer")

POLICIES = ResultTable(
    "policies",
    "Levels",
    [
        *_ITEM,
        Column("department", "Department", shown=False, facet=True),
        _SUBCATEGORY,
        _optional("daily_units", "Units a day", "number", decimals=2),
        _POINT,
        _QUANTITY,
        _optional("cheapest_quantity", "Cheapest quantity", "integer"),
        _optional("first_shipment", "First shipment", "integer"),
        Column("order_up_to", "Order up to", "integer", shown=False),
        Column("pack", "Pack", "integer"),
        Column(
            "basis",
            "Based on",
            words={"own_sales": "Its sales", "subcategory": "Its subcategory"},
            facet=True,
        ),
        _optional("risk", "Risk at the reorder point", "share", decimals=2, shown=False),
        _optional("risk_days", "Days of waiting", "integer", shown=False),
        _optional("multiplier", "Multiplier", "number", shown=False),
        _optional("dispersion", "Variance over mean", "number", shown=False),
        _optional("on_hand", "On hand", "number", shown=False),
        _optional("promised_risk", "Risk allowed", "share", decimals=2, shown=False),
        _optional("unit_step", "Unit step", "number", shown=False),
        notes_column("warnings", "Watch for", notes.WARNINGS),
        notes_column("assumptions", "Assumed", notes.ASSUMPTIONS, shown=False),
    ],
    **_BY_ITEM,
)
ORDERS = ResultTable(
    "orders",
    "Today's orders",
    [
        *_ITEM,
        Column("on_hand", "On hand", "number"),
        Column("in_transit", "In transit", "number"),
        _POINT,
        Column("units", "Units to order", "integer"),
        Column("packs", "Packs", "integer"),
        Column("order_date", "Order on", "date"),
        Column("delivery_date", "Arrives", "date"),
    ],
    about_items=True,
    order=("order_date", "store", "sku"),
)
COMPARISON = ResultTable(
    "comparison",
    "Comparison by item",
    [
        *_ITEM,
        Column("store_name", "Store name", shown=False),
        _SUBCATEGORY,
        *_JUDGED,
        _optional("days", "Days tested", "integer", shown=False),
        _optional("waits", "Waits tested", "integer", shown=False),
        _optional("exceeded", "Waits that ran out", "integer", shown=False),
        _optional("expected", "Waits expected to run out", "number", shown=False),
    ],
    **_BY_ITEM,
)
BY_STORE = ResultTable("by_store", "Comparison by store", [_STORE, _NAME, _ITEMS, *_JUDGED])
BY_SUBCATEGORY = ResultTable(
    "by_subcategory",
    "Comparison by subcategory",
    [Column("subcategory", "Subcategory"), _ITEMS, *_JUDGED],
)
SKIPPED = ResultTable(
    "skipped", "Skipped", [*_ITEM, Column("reason", "Reason", facet=True)], **_BY_ITEM
)
RISK = ResultTable(
    "risk",
    "Risk at every stock level",
    [
        _SKU,
        _STORE,
        Column("stock", "Stock", "integer"),
        Column("stockout_probability", "Risk of running out", "share", decimals=2),
    ],
    in_blocks=True,
)
QUANTITIES = ResultTable(
    "quantities",
    "Replay of every quantity",
    [
        _SKU,
        _STORE,
        _QUANTITY,
        MEASURES["stockout_days"],
        Column("days_under_display", "Days under the display", "integer"),
        replace(MEASURES["average_stock"], decimals=2),
        MEASURES["orders"],
        Column("unmet_units", "Units not met", "number"),
        _optional("yearly_cost", "Cost a year", "money", decimals=2),
    ],
    in_blocks=True,
)
DAILY_STOCK = ResultTable(
    "daily_stock",
    "Stock day by day",
    [
        _SKU,
        _STORE,
        Column("date", "Day", "date"),
        Column("units", "Demand", "number"),
        _POINT,
        _QUANTITY,
        Column("stock", "Closing stock", "number"),
        Column("ideal_stock", "Closing stock: ideal rule", "number"),
    ],
    in_blocks=True,
)

TABLES = (
    *(POLICIES, ORDERS, COMPARISON, BY_STORE, BY_SUBCATEGORY, SKIPPED),
    *(RISK, QUANTITIES, DAILY_STOCK),
)
