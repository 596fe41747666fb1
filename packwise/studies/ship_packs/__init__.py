"""Which pack to negotiate for each SKU and what it saves, and the studies around that one."""

from packwise.studies.definition import Study, Total, Watch
from packwise.studies.scope import check_history
from packwise.studies.ship_packs import priorities, sensitivity
from packwise.studies.ship_packs.combine import combine
from packwise.studies.ship_packs.compute import compute
from packwise.studies.ship_packs.inputs import plan
from packwise.studies.ship_packs.reads import COSTING
from packwise.studies.ship_packs.settings import ShipPackSettings
from packwise.studies.ship_packs.tables import TABLES
from packwise.studies.supply import stranded_stores

SHIP_PACKS = Study(
    name="ship-packs",
    title="Ship packs",
    question="Which pack should we ask each supplier for, and what would it save?",
    settings=ShipPackSettings,
    tables=(*TABLES, *priorities.TABLES, *sensitivity.TABLES),
    reads=COSTING,
    cautions=stranded_stores,
    check=check_history,
    plan=plan,
    compute=compute,
    combine=combine,
    totals=[
        Total("recommendations", "saving", "the saving"),
        Total("recommendations", "current_cost", "today's cost"),
    ],
    watch=Watch(
        "recommendations", ["sku"], ["current_pack", "recommended_pack", "season_pack", "case_pack"]
    ),
    divisible=True,
)
STUDIES = [SHIP_PACKS]
