"""Transfers between stores: today's trips, and a replay that shows what they are worth."""

from typing import Any

from packwise.studies.definition import Reads, Study, Total, Watch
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

_SKUS = ["name", "unit_cost", "price", "shelf_life_days"]
_SHARED = {
    "stores": ["name", "delivery_days", "lead_days", "latitude", "longitude"],
    "sales": ["units"],
    "forecasts": ["units"],
    "lanes": ["cost", "lead_days"],
}

TRANSFERS = Study(
    name="transfers",
    title="Transfers",
    question="Which stock should move between stores today, and what would that earn?",
    settings=TransferSettings,
    tables=tables.OF_A_PROPOSAL,
    reads=Reads(
        {
            "skus": _SKUS,
            "listings": ["price", "min_display"],
            "stock": ["on_hand", "in_transit", "next_delivery"],
            **_SHARED,
        },
        ignores=["listings.shelf_capacity"],
    ),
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
        {
            "skus": [*_SKUS, "pack"],
            "listings": ["price", "min_display", "reorder_point", "order_up_to"],
            "stock": ["on_hand"],
            **_SHARED,
        },
        rates=["store_holding_rate", "order_cost"],
        ignores=["listings.shelf_capacity"],
    ),
    check=scenarios.check,
    plan=scenarios.plan,
    compute=replaying.compute,
    combine=ranking.combine,
    totals=[Total("sold", "units", "the sales replayed")],
)
STUDIES: list[Study[Any]] = [TRANSFERS, TRANSFER_SIMULATION]
