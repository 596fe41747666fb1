"""Transfers between stores: today's trips, and a replay that shows what they are worth."""

from typing import Any

from packwise.retail import goods, supply
from packwise.studies.definition import FORECAST_INPUTS, Reads, Study, Total, Watch, fields_of
from packwise.studies.supply import before_moving_stock
from packwise.studies.transfers import (
    planning,
    positions,
    proposal,
    ranking,
    replaying,
    scenarios,
    tables,
)
from packwise.studies.transfers.settings import SimulationSettings, TransferSettings

_SHARED = fields_of(
    goods.FIELDS,
    supply.FIELDS,
    skus=["name", "supplier", "unit_cost", "price", "shelf_life_days"],
    stores=["name", "latitude", "longitude"],
    listings=["price", "min_display"],
    sales=["units"],
    forecasts=["units"],
    lanes=["cost", "lead_days"],
)
_IGNORED = ["listings.shelf_capacity", "listings.service_level", *FORECAST_INPUTS]

TRANSFERS = Study(
    name="transfers",
    title="Transfers",
    question="Which stock should move between stores today, and what would that earn?",
    settings=TransferSettings,
    tables=tables.OF_A_PROPOSAL,
    reads=Reads(
        fields_of(_SHARED, stock=["on_hand", "in_transit", "next_delivery"]),
        rates=["tax_rate"],
        ignores=_IGNORED,
    ),
    cautions=before_moving_stock,
    share=proposal.share,
    check=planning.check,
    plan=planning.plan,
    compute=positions.compute,
    combine=proposal.combine,
    totals=[Total("transfers", "expected_gain", "the gain")],
    watch=Watch("transfers", ["sku", "from_store", "to_store"], ["units"]),
)
TRANSFER_SIMULATION = Study(
    name="transfer-simulation",
    title="Transfer simulation",
    question="Would transfers have paid, and which way of choosing them earns most?",
    settings=SimulationSettings,
    tables=tables.OF_A_SIMULATION,
    reads=Reads(
        fields_of(
            _SHARED, skus=["pack"], listings=["reorder_point", "order_up_to"], stock=["on_hand"]
        ),
        rates=["store_holding_rate", "order_cost", "tax_rate"],
        ignores=_IGNORED,
    ),
    check=scenarios.check,
    plan=scenarios.plan,
    compute=replaying.compute,
    combine=ranking.combine,
    totals=[Total("sold", "units", "the sales replayed")],
)
STUDIES: list[Study[Any]] = [TRANSFERS, TRANSFER_SIMULATION]
