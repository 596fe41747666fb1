"""Cases worked by hand, in which each rule gives an answer of its own."""

import numpy as np
import pytest

from packwise.transfers import (
    DETECTIONS,
    RANKINGS,
    Forecast,
    Network,
    Policy,
    Stock,
    assess,
    propose_transfers,
)

# All three stores expect 8, 8, 8, 1, 1, 1, 1: 25 over the horizon of 4 days, or 16 at the mean of 4
# a day. Demand is Poisson, so the deviation over the horizon is √16 = 4, and z is 0.25 and 2.33.
# Store 0 has 10 and runs out on day 1. Store 1 has 40. Store 2 has 10, and gets 20 more on day 1.
DETECTED = {
    "base": ([15, 0, 15], [0, 15, 0]),
    "cover": ([8 + 8 + 1, 0, 0], [0, 15, 5]),
    "sla1": ([17 - 10, 0, 17 - 10], [0, 40 - 25, 0]),
    "sla2": ([26 - 10, 0, 26 - 10], [0, 40 - 34, 0]),
}


@pytest.mark.parametrize("detection", DETECTIONS)
def test_each_detection_rule_finds_its_own_needs_and_surpluses(detection):
    stock = Stock(on_hand=[[10, 40, 10]], in_transit=[0, 0, 20], margin=1, replenish_days=8)
    forecast = Forecast(np.tile([8, 8, 8, 1, 1, 1, 1], (1, 3, 1)))
    found = assess(stock, forecast, Network(np.ones((3, 3))), Policy(detection=detection))
    assert (found.need[0].tolist(), found.surplus[0].tolist()) == DETECTED[detection]


def paired(ranking, stores, lanes, lead_days=1, **policy):
    """Return lines such as "XA5". `stores` gives each one's daily sales and stock."""
    names, (rates, on_hand) = "".join(stores), zip(*stores.values(), strict=True)
    cost = [[lanes.get(sender + receiver, np.inf) for receiver in names] for sender in names]
    proposal = propose_transfers(
        Stock(on_hand=[on_hand], margin=10, replenish_days=20),
        Forecast(np.reshape(rates, (1, -1, 1))),
        Network(cost, lead_days=lead_days),
        Policy(detection="base", ranking=ranking, **policy),
    )
    lines = proposal.transfers.itertuples()
    return {f"{names[line.from_store]}{names[line.to_store]}{line.units}" for line in lines}


# Over a horizon of 10 days, A, B and C need 5, 6 and 7, and run out in 8, 5 and 3 days.
# X, Y and Z can spare 8, 4 and 9, and run out in 12, 15 and 20 days.
UNEQUAL = (
    {"A": (2.5, 20), "B": (1.2, 6), "C": (1, 3), "X": (4, 48), "Y": (0.8, 12), "Z": (0.9, 18)},
    {"XA": 19, "XB": 16, "XC": 14, "YB": 18, "YC": 15, "ZA": 12, "ZB": 17},
)
# A and B are both empty and need 2, which is all that X can spare. B is the cheaper to reach.
TIED = {"A": (0.2, 0), "B": (0.2, 0), "X": (0.1, 3)}, {"XA": 20, "XB": 10}
PAIRED = {
    "largest": ("XC7 ZB6 ZA3 XA1", "XA2"),
    "largest_cost": ("XC7 XB1 ZA5 ZB4 YB1", "XA2"),
    "largest_inverse": ("ZB6 XC7 ZA3 XA1", "XB2"),
    "largest_inverse_cost": ("ZA5 XC7 YB4 ZB2", "XB2"),
    "smallest": ("XA5 XB3 YB3 YC1", "XA2"),
    "smallest_cost": ("ZA5 XB6 XC2 YC4", "XA2"),
    "smallest_inverse": ("YB4 XB2 XA5 XC1", "XB2"),
    "smallest_inverse_cost": ("YC4 XC3 XB5 ZA5 ZB1", "XB2"),
    "stockout": ("YC4 XC3 ZB6 ZA3 XA2", "XA2"),
    "stockout_cost": ("XC7 XB1 ZB5 ZA4", "XA2"),
    "stockout_inverse": ("ZB6 ZA3 YC4 XC3 XA2", "XB2"),
    "stockout_inverse_cost": ("ZA5 ZB4 YC4 XC3 XB2", "XB2"),
}


@pytest.mark.parametrize("ranking", RANKINGS)
def test_each_ranking_rule_pairs_as_worked_by_hand(ranking):
    for case, lines in zip((UNEQUAL, TIED), PAIRED[ranking], strict=True):
        assert paired(ranking, *case) == set(lines.split())


def test_the_cases_tell_every_rule_from_the_others():
    assert len({str(found) for found in DETECTED.values()}) == 4
    assert len({(frozenset(one.split()), other) for one, other in PAIRED.values()}) == 12


def test_a_rule_uses_no_lane_that_arrives_with_the_replenishment_or_after():
    assert paired("largest", *TIED, lead_days=19) == {"XA2"}
    assert paired("largest", *TIED, lead_days=20) == set()


@pytest.mark.parametrize(
    ("limits", "units", "trips"),
    [
        ({}, [1, 3, 2], 2),
        ({"min_line_units": 2}, [3, 2], 2),
        ({"min_trip_units": 4}, [1, 3], 1),
        ({"min_line_units": 2, "min_trip_units": 4}, [], 0),
        # Each unit is all but sure to sell: the trips earn 40 − 25 and 20 − 25.
        ({"min_trip_profit": 0}, [1, 3], 1),
        ({"min_trip_profit": 16}, [], 0),
    ],
)
def test_skus_share_a_trip_that_pays_once_and_filters_drop_lines_and_trips(limits, units, trips):
    proposal = propose_transfers(
        Stock(on_hand=[[2, 0, 0], [4, 0, 0], [3, 0, 0]], margin=10, replenish_days=10),
        Forecast(np.array([[0, 9, 0], [0, 9, 0], [0, 0, 9]])[:, :, None]),
        Network(np.full((3, 3), 25)),
        Policy(detection="base", **limits),
    )
    assert proposal.transfers["units"].tolist() == units
    assert proposal.net_gain == pytest.approx(10 * sum(units) - 25 * trips)
