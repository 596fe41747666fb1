"""The reorder-point study: when each store should reorder each SKU, and how much."""

from packwise.retail import goods, supply
from packwise.studies.definition import FORECAST_INPUTS, Reads, Study, Total, Watch, fields_of
from packwise.studies.reorder_points.combine import combine
from packwise.studies.reorder_points.compute import compute
from packwise.studies.reorder_points.planning import check, plan
from packwise.studies.reorder_points.settings import ReorderSettings
from packwise.studies.reorder_points.sums import summarise
from packwise.studies.reorder_points.tables import TABLES
from packwise.studies.supply import before_moving_stock

REORDER_POINTS = Study(
    name="reorder-points",
    title="Reorder points",
    question="When should each store reorder, and how much, for a chosen risk of running out?",
    settings=ReorderSettings,
    tables=TABLES,
    reads=Reads(
        fields_of(
            goods.FIELDS,
            supply.FIELDS,
            skus=[
                *("name", "supplier", "subcategory", "unit_cost", "price", "pack"),
                *("shelf_life_days", "removal_days"),
            ],
            stores=["name"],
            listings=["price", "min_display", "first_shipment", "service_level"],
            sales=["units", "tickets", "squared_units"],
            stock=["on_hand", "in_transit"],
        ),
        rates=["store_holding_rate", "order_cost", "tax_rate"],
        ignores=[
            "listings.shelf_capacity",
            "forecasts.units",
            "stock.next_delivery",
            *FORECAST_INPUTS,
        ],
    ),
    cautions=before_moving_stock,
    summarise=summarise,
    check=check,
    plan=plan,
    compute=compute,
    combine=combine,
    totals=[
        Total("sku_sums", "units", "the units to order"),
        Total("sku_sums", "reorder_point", "the reorder points"),
        Total("sku_sums", "order_quantity", "the order quantities"),
    ],
    watch=Watch("policies", keys=["sku", "store"], values=["reorder_point", "order_quantity"]),
    divisible=True,
)
STUDIES = [REORDER_POINTS]
