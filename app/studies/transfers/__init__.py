"""Transfers between stores: today's trips, and a replay that shows what they are worth."""

from typing import Any

from app.studies.definition import Study, Total, Watch
from app.studies.transfers import (
    planning,
    positions,
    proposal,
    proposal_views,
    ranking,
    replaying,
    scenario_views,
    scenarios,
    tables,
)
from app.studies.transfers.settings import SimulationSettings, TransferSettings

TRANSFERS = Study(
    name="transfers",
    title="Transfers",
    question="Which stock should move between stores today, and what would that earn?",
    settings=TransferSettings,
    tables=tables.OF_A_PROPOSAL,
    check=planning.check,
    plan=planning.plan,
    compute=positions.compute,
    combine=proposal.combine,
    views={
        "result": proposal_views.result,
        "trip-sheets": proposal_views.trip_sheets,
        "pick-lists": proposal_views.pick_lists,
    },
    about_sku=proposal_views.about_sku,
    sku_group="department",
    to_do=proposal_views.to_do,
    totals=[Total("transfers", "expected_gain", "the gain")],
    watch=Watch("transfers", ["sku", "from_store", "to_store"], ["units"]),
    demo_settings={"department": "Grocery", "min_chance": 0.3},
)
TRANSFER_SIMULATION = Study(
    name="transfer-simulation",
    title="Transfer simulation",
    question="Would transfers have paid, and which way of choosing them earns most?",
    settings=SimulationSettings,
    tables=tables.OF_A_SIMULATION,
    check=scenarios.check,
    plan=scenarios.plan,
    compute=replaying.compute,
    combine=ranking.combine,
    totals=[Total("sold", "units", "the sales replayed")],
    views={"result": scenario_views.result, "scenario": scenario_views.scenario},
    demo_settings={
        "department": "Grocery",
        "replenishment_review": ["Mon every 2 weeks"],
        "transfer_review": ["Sat"],
        "alpha": [1],
        "safety_days": 0,
        "min_chance": 0.3,
        "min_trip_profit": 0,
    },
)
STUDIES: list[Study[Any]] = [TRANSFERS, TRANSFER_SIMULATION]
