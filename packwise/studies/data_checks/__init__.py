"""The check before a ship-pack run: doubtful data, and the seasons that would be used."""

from packwise.studies.data_checks import steps
from packwise.studies.data_checks.settings import CheckSettings
from packwise.studies.data_checks.tables import TABLES
from packwise.studies.definition import Reads, Study, Watch
from packwise.studies.scope import check_history
from packwise.studies.ship_packs.reads import COSTING
from packwise.studies.supply import stranded_stores

DATA_CHECKS = Study(
    name="data-checks",
    title="Data check",
    question="Before costing packs: which data looks wrong, and which SKUs have a season?",
    settings=CheckSettings,
    tables=TABLES,
    reads=Reads(
        {
            **{name: COSTING.fields[name] for name in ("skus", "bundles", "sales")},
            "listings": ["price", "shelf_capacity", "reorder_point", "order_up_to"],
            "stock": ["on_hand"],
        },
        rates=["tax_rate"],
    ),
    check=check_history,
    plan=steps.plan,
    compute=steps.compute,
    combine=steps.combine,
    watch=Watch("checked", ["sku"], ["doubts"]),
    divisible=True,
    lists_doubts_itself=True,
    cautions=stranded_stores,
)
STUDIES = [DATA_CHECKS]
