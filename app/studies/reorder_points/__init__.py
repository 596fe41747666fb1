"""The reorder-point study: when each store should reorder each SKU, and how much."""

from app.studies.definition import Study, Total, Watch
from app.studies.reorder_points import views
from app.studies.reorder_points.combine import combine
from app.studies.reorder_points.compute import compute
from app.studies.reorder_points.levels import levels
from app.studies.reorder_points.planning import check, plan
from app.studies.reorder_points.settings import ReorderSettings
from app.studies.reorder_points.tables import TABLES

REORDER_POINTS = Study(
    name="reorder-points",
    title="Reorder points",
    question="When should each store reorder, and how much, for a chosen risk of running out?",
    settings=ReorderSettings,
    tables=TABLES,
    check=check,
    plan=plan,
    compute=compute,
    combine=combine,
    views={
        "result": views.result,
        "orders": views.orders,
        "stores": views.stores,
        "subcategories": views.subcategories,
        "items": views.items,
        "item": views.item,
    },
    about_sku=views.about_sku,
    levels=levels,
    totals=[
        Total("orders", "units", "the units to order"),
        Total("policies", "reorder_point", "the reorder points"),
        Total("policies", "order_quantity", "the order quantities"),
    ],
    watch=Watch("policies", keys=["sku", "store"], values=["reorder_point", "order_quantity"]),
    divisible=True,
    demo_settings={"department": "Drinks", "max_cover_days": 5, "detail": True},
)
STUDIES = [REORDER_POINTS]
