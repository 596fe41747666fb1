"""The fresh-stock study: the days of cover to hold at the DC and in stores."""

from packwise.costs.components import FRESH_COSTS
from packwise.retail import goods
from packwise.studies.definition import FORECAST_INPUTS, Reads, Study, Total, Watch, fields_of
from packwise.studies.fresh.combine import combine
from packwise.studies.fresh.compute import compute
from packwise.studies.fresh.planning import check, plan
from packwise.studies.fresh.settings import FreshSettings
from packwise.studies.fresh.tables import TABLES
from packwise.studies.supply import NOT_WEEKLY, WEEKLY_FIELDS

FRESH = Study(
    name="fresh",
    title="Fresh stock",
    question="How many days of cover should the DC and the stores hold of a product that decays?",
    settings=FreshSettings,
    tables=TABLES,
    reads=Reads(
        fields_of(
            goods.FIELDS,
            WEEKLY_FIELDS,
            {
                "skus": [
                    "name",
                    "supplier",
                    "unit_cost",
                    "price",
                    "pack",
                    "flow",
                    "supplier_lead_days",
                    "supplier_review_days",
                    "shelf_life_days",
                    "removal_days",
                ],
                "stores": ["name"],
                "dcs": ["name", "dc_holding_rate"],
                "sales": ["units"],
            },
        ),
        rates=["tax_rate", *(rate for each in FRESH_COSTS.values() for rate in each.rates)],
        ignores=[
            "skus.markdown_days",
            "listings.price",
            "listings.min_display",
            "forecasts.units",
            *NOT_WEEKLY,
            *FORECAST_INPUTS,
        ],
    ),
    check=check,
    plan=plan,
    compute=compute,
    combine=combine,
    totals=[
        Total("recommendations", "yearly_saving", "the saving"),
        Total("recommendations", "current_daily_cost", "today's cost"),
    ],
    watch=Watch("recommendations", keys=["sku"], values=["dc_days", "store_days"]),
    divisible=True,
)
STUDIES = [FRESH]
