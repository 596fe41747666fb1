"""Ranking the scenarios once they are played, and saying what each earned."""

from typing import Any

import numpy as np
import pandas as pd

from packwise.base.formatting import count, day, money, percent
from packwise.costs.parameters import placeholder_warnings
from packwise.studies.definition import Outcome, RunContext
from packwise.studies.scope import history_window
from packwise.studies.tables import Tables
from packwise.studies.transfers.lanes import read_roads
from packwise.studies.transfers.notes import remarks
from packwise.studies.transfers.scenarios import replay_window
from packwise.studies.transfers.settings import RANKING_WORDS, RULE_WORDS, SimulationSettings


def combine(tables: Tables, run: RunContext[SimulationSettings]) -> Outcome:
    settings, window = run.settings, replay_window(run.settings, run.sales_dates)
    roads = read_roads(tables["stores"], tables["lanes"], settings, run.costs.currency)
    summary, shared, warnings = remarks(tables, roads)
    summary |= {"start": window.start.isoformat(), "end": window.end.isoformat()}
    if window != history_window(settings, run.sales_dates):
        warnings.append(
            f"The replay starts on {day(window.start)}, because the forecast needs a week of sales."
        )
    if not summary["skus"]:
        return Outcome(
            "No SKU could be replayed. The skipped list says why.", summary, shared, warnings
        )
    warnings += placeholder_warnings(run.costs, ["store_holding_rate"])

    # Each way of ordering has its own control, so gains are ranked within it and not across.
    found = tables["scenarios"]
    found = found.assign(
        group=found["replenishment_review"].map(settings.replenishment_review.index),
        gain=found["net_gain"].round(6),
    ).sort_values(["group", "gain", "position"], ascending=[True, False, True])
    found["scenario"] = np.arange(len(found)) + 1
    best = {
        name: None if pd.isna(value) else value
        for name, value in found[:1].to_dict("records")[0].items()
    }
    chosen = ("detection", "ranking", "alpha", "transfer_review", "net_gain")
    summary |= {"scenarios": len(found)} | {f"best_{name}": best[name] for name in chosen}
    headline = verdict(best, window.days, run.costs.currency)
    return Outcome(
        headline, summary, {"scenarios": found, "sold": tables["sold"]} | shared, warnings
    )


def method_in_words(scenario: dict[str, Any]) -> str:
    if not scenario["ranking"]:
        return "Optimiser" if scenario["detection"] == "optimizer" else "No transfers"
    return f"{RULE_WORDS[scenario['detection']]} ({RANKING_WORDS[scenario['ranking']].lower()})"


def verdict(scenario: dict[str, Any], days: int, currency: str) -> str:
    """Say what a scenario earned, or, for the control, that it is the best."""
    period, gain = count(days, "day"), scenario["net_gain"]
    if scenario["detection"] == "none":
        return f"Make no transfers: no method tried would have paid in these {period}."
    method = f"The rule “{method_in_words(scenario)}”" if scenario["ranking"] else "The optimiser"
    recovered = scenario["recovered_share"] or 0
    return (
        f"{method} would have {'gained' if gain >= 0 else 'lost'} {money(abs(gain), currency)} in "
        f"{period}, with {count(scenario['trips'], 'trip')} that "
        f"{'cut' if recovered >= 0 else 'raise'} lost sales by {percent(abs(recovered), 0)}."
    )
