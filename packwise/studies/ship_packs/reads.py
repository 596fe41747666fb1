"""The fields and rates that costing a pack reads, in whichever study."""

from packwise.costs.components import PACK_COSTS
from packwise.costs.parameters import DC_RATES
from packwise.retail import goods, supply
from packwise.retail.tables import BOXES, SKUS
from packwise.ship_packs import DEFAULT_COMPONENTS
from packwise.studies.definition import FORECAST_INPUTS, Reads, fields_of
from packwise.studies.scope import select_skus
from packwise.studies.ship_packs.settings import CostingSettings
from packwise.studies.source import Source


def _counted_rates(source: Source, settings: CostingSettings) -> set[str]:
    """A component's rates count only if some department in the run counts it."""
    own = source.components()
    return {"tax_rate"} | {
        rate
        for department in select_skus(source, settings)[0]["department"].unique()
        for name in settings.options([*own.get(department, DEFAULT_COMPONENTS)]).components
        for rate in PACK_COSTS[name].rates
    }


COSTING = Reads(
    fields_of(
        goods.FIELDS,
        supply.FIELDS,
        skus=[each.name for each in SKUS.fields if each.name not in ("sku", "replaces")],
        stores=["dc"],
        deliveries=["dc"],
        dcs=DC_RATES,
        listings=["dc", "price", "min_display", "shelf_capacity", "reorder_point", "order_up_to"],
        sales=["units"],
        forecasts=["units"],
        boxes=[each.name for each in BOXES.fields if not each.key],
    ),
    rates=["tax_rate", *(rate for each in PACK_COSTS.values() for rate in each.rates)],
    ignores=["hourly_labour_cost", "capital_rate", "listings.service_level", *FORECAST_INPUTS],
    rates_in=_counted_rates,
)
