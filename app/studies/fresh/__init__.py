"""The fresh-stock study: the days of cover to hold at the DC and in stores."""

from app.studies.definition import Study, Total, Watch
from app.studies.fresh import views
from app.studies.fresh.combine import combine
from app.studies.fresh.compute import compute
from app.studies.fresh.planning import check, plan
from app.studies.fresh.settings import FreshSettings
from app.studies.fresh.tables import TABLES

FRESH = Study(
    name="fresh",
    title="Fresh stock",
    question="How many days of cover should the DC and the stores hold of a product that decays?",
    without_sales="With no sales loaded, it runs the stores typed in below.",
    settings=FreshSettings,
    tables=TABLES,
    check=check,
    plan=plan,
    compute=compute,
    combine=combine,
    views={"result": views.result, "sku": views.sku},
    about_sku=views.about_sku,
    totals=[
        Total("recommendations", "yearly_saving", "the saving"),
        Total("recommendations", "current_daily_cost", "today's cost"),
    ],
    watch=Watch("recommendations", keys=["sku"], values=["dc_days", "store_days"]),
    divisible=True,
    demo_settings={
        "skus": ["100002"],
        "current_dc_days": 0.5,
        "current_store_days": 2,
        "observed_shrink_rate": 0.11,
        "replications": 8,
    },
)
STUDIES = [FRESH]
