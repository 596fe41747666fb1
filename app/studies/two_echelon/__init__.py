"""The two-echelon study: lots and reorder points for each DC and the stores that it supplies."""

from app.studies.definition import Study, Total, Watch
from app.studies.two_echelon import views
from app.studies.two_echelon.combine import combine
from app.studies.two_echelon.compute import compute
from app.studies.two_echelon.levels import levels
from app.studies.two_echelon.planning import check, plan
from app.studies.two_echelon.settings import TwoEchelonSettings
from app.studies.two_echelon.tables import TABLES

TWO_ECHELON = Study(
    name="two-echelon",
    title="Two echelons",
    question="Should the DC and each store order in cartons, layers or pallets, and when?",
    settings=TwoEchelonSettings,
    tables=TABLES,
    check=check,
    plan=plan,
    compute=compute,
    combine=combine,
    views={"result": views.result, "sku": views.sku},
    about_sku=views.about_sku,
    levels=levels,
    totals=[Total("skus", "stock_value", "the stock")],
    watch=Watch("policies", ["sku", "location", "role"], ["lot_size", "reorder_point"]),
    divisible=True,
    demo_settings={"category": "Soft drinks", "tune": True, "replications": 10, "years": 2},
)
STUDIES = [TWO_ECHELON]
