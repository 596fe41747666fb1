"""The two-echelon study: lots and reorder points for each DC and the stores that it supplies."""

from packwise.retail import goods
from packwise.studies.definition import FORECAST_INPUTS, Reads, Study, Total, Watch, fields_of
from packwise.studies.supply import NOT_WEEKLY, WEEKLY_FIELDS
from packwise.studies.two_echelon.combine import RATES, combine, summarise
from packwise.studies.two_echelon.compute import compute
from packwise.studies.two_echelon.planning import check, plan
from packwise.studies.two_echelon.settings import TwoEchelonSettings
from packwise.studies.two_echelon.tables import TABLES

TWO_ECHELON = Study(
    name="two-echelon",
    title="Two echelons",
    question="Should the DC and each store order in cartons, layers or pallets, and when?",
    settings=TwoEchelonSettings,
    tables=TABLES,
    reads=Reads(
        fields_of(
            goods.FIELDS,
            WEEKLY_FIELDS,
            {
                "skus": [
                    "price",
                    "case_pack",
                    "name",
                    "department",
                    "supplier",
                    "category",
                    "unit_cost",
                    "pack",
                    "layer_units",
                    "pallet_units",
                    "flow",
                    "supplier_lead_days",
                    "supplier_review_days",
                    "shelf_life_days",
                    "removal_days",
                    "season_start_week",
                ],
                "stores": ["name"],
                "dcs": ["name", "picking_cost"],
                "sales": ["units"],
            },
        ),
        rates=[*RATES, "tax_rate"],
        ignores=[
            "store_holding_rate",
            "dc_holding_rate",
            "pallet_cost",
            "listings.min_display",
            "listings.shelf_capacity",
            "forecasts.units",
            *NOT_WEEKLY,
            *FORECAST_INPUTS,
        ],
    ),
    summarise=summarise,
    check=check,
    plan=plan,
    compute=compute,
    combine=combine,
    totals=[Total("skus", "stock_value", "the stock")],
    watch=Watch("policies", ["sku", "location", "role"], ["lot_size", "reorder_point"]),
    divisible=True,
)
STUDIES = [TWO_ECHELON]
