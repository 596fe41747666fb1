"""The best few pack sizes for a supplier, or for a chosen group of SKUs."""

from app.studies.definition import Study, Total, Watch
from app.studies.scope import check_history
from app.studies.ship_packs.supplier_packs import steps, views
from app.studies.ship_packs.supplier_packs.settings import SupplierSettings
from app.studies.ship_packs.supplier_packs.tables import TABLES

SUPPLIER_PACKS = Study(
    name="supplier-packs",
    title="Supplier packs",
    question="If a supplier can make only a few pack sizes, which should they be?",
    settings=SupplierSettings,
    tables=TABLES,
    check=check_history,
    plan=steps.plan,
    compute=steps.compute,
    combine=steps.combine,
    about_sku=views.about_sku,
    sku_group="supplier",
    totals=[
        Total("assignments", "saving", "the saving"),
        Total("assignments", "current_cost", "today's cost"),
    ],
    watch=Watch("assignments", ["sku"], ["pack"]),
    views={"result": views.result, "supplier": views.supplier},
    demo_settings={"max_sizes": 2},
)
