"""Which pack to negotiate for each SKU and what it saves, and the studies around that one."""

from app.negotiation import desk
from app.studies.definition import Study, Total, Watch
from app.studies.scope import check_history
from app.studies.ship_packs import certainty, findings, priorities, views
from app.studies.ship_packs.checks import DATA_CHECKS
from app.studies.ship_packs.combine import combine
from app.studies.ship_packs.compute import compute
from app.studies.ship_packs.inputs import plan
from app.studies.ship_packs.new_products import NEW_PRODUCTS
from app.studies.ship_packs.settings import ShipPackSettings
from app.studies.ship_packs.supplier_packs import SUPPLIER_PACKS
from app.studies.ship_packs.tables import TABLES

SHIP_PACKS = Study(
    name="ship-packs",
    title="Ship packs",
    question="Which pack should we ask each supplier for, and what would it save?",
    settings=ShipPackSettings,
    tables=(*TABLES, *priorities.TABLES, *certainty.TABLES),
    check=check_history,
    plan=plan,
    compute=compute,
    combine=combine,
    about_sku=views.about_sku,
    when_done=findings.note_findings,
    totals=[
        Total("recommendations", "saving", "the saving"),
        Total("recommendations", "current_cost", "today's cost"),
    ],
    watch=Watch(
        "recommendations", ["sku"], ["current_pack", "recommended_pack", "season_pack", "case_pack"]
    ),
    see_also={"Check the data first": "/runs/new?study=data-checks"},
    divisible=True,
    views={
        "result": views.result,
        "sku": views.sku,
        "priorities": views.priorities,
        "certainty": views.certainty,
        "desk": desk.desk,
        "brief": desk.brief,
        "request": desk.request_list,
    },
)
STUDIES = [SHIP_PACKS, SUPPLIER_PACKS, NEW_PRODUCTS, DATA_CHECKS]
