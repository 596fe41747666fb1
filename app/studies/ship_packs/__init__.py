"""The ship-pack study: which pack to negotiate for each SKU, and what it saves."""

from app.studies.definition import Study
from app.studies.scope import check_history
from app.studies.ship_packs import views
from app.studies.ship_packs.combine import combine
from app.studies.ship_packs.compute import compute
from app.studies.ship_packs.inputs import plan
from app.studies.ship_packs.settings import ShipPackSettings
from app.studies.ship_packs.tables import TABLES

SHIP_PACKS = Study(
    name="ship-packs",
    title="Ship packs",
    question="Which pack should we ask each supplier for, and what would it save?",
    settings=ShipPackSettings,
    tables=TABLES,
    check=check_history,
    plan=plan,
    compute=compute,
    combine=combine,
    divisible=True,
    views={"result": views.result, "sku": views.sku},
)
STUDIES = [SHIP_PACKS]
