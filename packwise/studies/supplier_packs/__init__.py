"""The best few pack sizes for a supplier, or for a chosen group of SKUs."""

from packwise.studies.definition import Study, Total, Watch
from packwise.studies.scope import check_history
from packwise.studies.ship_packs.reads import COSTING
from packwise.studies.supplier_packs import steps
from packwise.studies.supplier_packs.settings import SupplierSettings
from packwise.studies.supplier_packs.tables import TABLES
from packwise.studies.supply import stranded_stores

SUPPLIER_PACKS = Study(
    name="supplier-packs",
    title="Supplier packs",
    question="If a supplier can make only a few pack sizes, which should they be?",
    settings=SupplierSettings,
    tables=TABLES,
    reads=COSTING,
    cautions=stranded_stores,
    share=steps.share,
    check=check_history,
    plan=steps.plan,
    compute=steps.compute,
    combine=steps.combine,
    totals=[
        Total("assignments", "saving", "the saving"),
        Total("assignments", "current_cost", "today's cost"),
    ],
    watch=Watch("assignments", ["sku"], ["pack"]),
)
STUDIES = [SUPPLIER_PACKS]
