"""The margin that the optimiser expects from its Monday trips, against what they then earn.

With no argument it runs on a generated fashion chain. With the folder of the M5 sample, on that at
10 a trip. Each Monday is played to the period's end with its trips and without them.
"""

import sys
from collections.abc import Iterator
from copy import deepcopy
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.transfer_chains import M5_DAYS, M5_PERIODS, MONDAYS, PAST_DAYS, Case, fashion, m5
from packwise.transfers import Simulation, propose_transfers
from packwise.transfers._inputs import Lines
from packwise.transfers._replay import Replay


def mondays(case: Case, first_day: int, days: int) -> Iterator[dict[str, float]]:
    """Yield each Monday's margins, for receivers and senders, before their delivery and after."""
    (chain, forecaster), network = case.period(first_day, days), case.network
    plan = Simulation(chain, forecaster, network, MONDAYS)._plan
    replay = Replay(chain, plan, network)
    for day in np.flatnonzero(MONDAYS.flags(chain.start, days)).tolist():
        replay.play_until(day)
        stock, without = replay.stock(), deepcopy(replay)
        proposal = propose_transfers(stock, forecaster.on(day, 7), network)
        moved = proposal.transfers
        lines = Lines(*(moved[n].to_numpy() for n in ("sku", "from_store", "to_store", "units")))
        replay.send(lines)
        with_trips = deepcopy(replay)
        for each in (without, with_trips):
            each.play_until(days)
        earned = (without.lost - with_trips.lost) * chain.margin
        by_delivery = earned[min(day + stock.replace_days.max(), days)]
        figures = {"expected": moved["expected_gain"].sum(), "earned": earned[-1].sum()}
        for side, store, sales in (
            ("receivers", lines.receiver, moved["sales_won"]),
            ("senders", lines.sender, -moved["sales_missed"]),
        ):
            cells = np.unique(lines.sku * len(network.cost) + store)
            figures[f"{side}_expected"] = (sales * chain.margin[lines.sku, store]).sum()
            figures[f"{side}_before"] = by_delivery.take(cells).sum()
            figures[f"{side}_after"] = (earned[-1] - by_delivery).take(cells).sum()
        yield figures | {"trip_cost": proposal.trips["cost"].sum()}


def main() -> None:
    if len(sys.argv) > 1:
        case, days = m5(Path(sys.argv[1]), M5_PERIODS * M5_DAYS, 10), M5_DAYS
    else:
        case, days = fashion(2 * 63), 63
    starts = range(PAST_DAYS, case.chain.demand.shape[2], days)
    totals = [pd.DataFrame(mondays(case, start, days)).sum() for start in starts]
    periods = pd.DataFrame(totals, index=range(1, len(totals) + 1))
    print(periods.round().to_string())
    if len(earlier := periods[:-2]):
        print(f"All but the last two periods:\n{earlier.sum().round().to_string()}")


if __name__ == "__main__":
    main()
