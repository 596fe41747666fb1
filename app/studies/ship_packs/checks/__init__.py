"""The check before a ship-pack run: doubtful data, and the seasons that would be used."""

from app.studies.definition import Study, Watch
from app.studies.scope import check_history
from app.studies.ship_packs.checks import steps, views
from app.studies.ship_packs.checks.settings import CheckSettings
from app.studies.ship_packs.checks.tables import TABLES

DATA_CHECKS = Study(
    name="data-checks",
    title="Data check",
    question="Before costing packs: which data looks wrong, and which SKUs have a season?",
    settings=CheckSettings,
    tables=TABLES,
    check=check_history,
    plan=steps.plan,
    compute=steps.compute,
    combine=steps.combine,
    about_sku=views.about_sku,
    to_do=views.to_do,
    watch=Watch("checked", ["sku"], ["doubts"]),
    divisible=True,
    views={"result": views.result, "seasons": views.seasons, "sku": views.sku},
)
