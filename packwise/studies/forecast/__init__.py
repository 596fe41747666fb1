"""The forecast study: each item's demand ahead, and how the forecast did on later weeks."""

from packwise.retail import goods
from packwise.studies.definition import Reads, Study, Watch, fields_of
from packwise.studies.forecast.combine import combine, share, summarise
from packwise.studies.forecast.compute import compute
from packwise.studies.forecast.planning import check, plan
from packwise.studies.forecast.settings import ForecastSettings, demand_windows
from packwise.studies.forecast.tables import TABLES

FORECAST = Study(
    name="forecast",
    title="Forecast",
    question="How much will each store sell of each SKU, and how sure is that?",
    settings=ForecastSettings,
    tables=TABLES,
    reads=Reads(
        fields_of(
            goods.FIELDS,
            skus=[
                *("name", "department", "category", "subcategory", "supplier", "replaces"),
                *("season_start_week", "season_end_week"),
            ],
            stores=["name", "opened", "closed"],
            listings=["discontinued"],
            closures=["end"],
            sales=["units"],
            forecasts=["units"],
            availability=["in_stock"],
            promotions=["end", "kind", "discount"],
            stock=["on_hand"],
        )
    ),
    demand_windows=demand_windows,
    check=check,
    plan=plan,
    compute=compute,
    summarise=summarise,
    combine=combine,
    share=share,
    watch=Watch("accuracy", ["sku"], ["units"]),
)
STUDIES = [FORECAST]
