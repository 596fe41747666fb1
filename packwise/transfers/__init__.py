"""Transfers between stores: what to move today, and what moving stock would have earned.

Start at `propose_transfers`, or at `Simulation`. For a range too large to hold its forecast at
once, call `assess` on a few SKUs at a time, and then `plan_trips` on them all.
"""

from packwise.transfers._calendar import ReviewCalendar
from packwise.transfers._chain import Chain
from packwise.transfers._forecast import Forecast, Forecaster
from packwise.transfers._inputs import (
    DETECTIONS,
    RANKINGS,
    Detection,
    Network,
    Policy,
    Ranking,
    Stock,
    distances_km,
)
from packwise.transfers._outlook import Outlook, assess
from packwise.transfers._proposal import Proposal, plan_trips, propose_transfers
from packwise.transfers._simulation import Measures, Simulation

__all__ = [
    "DETECTIONS",
    "RANKINGS",
    "Chain",
    "Detection",
    "Forecast",
    "Forecaster",
    "Measures",
    "Network",
    "Outlook",
    "Policy",
    "Proposal",
    "Ranking",
    "ReviewCalendar",
    "Simulation",
    "Stock",
    "assess",
    "distances_km",
    "plan_trips",
    "propose_transfers",
]
