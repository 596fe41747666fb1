"""Saying in a run's headline when doubtful data makes up much of one of its totals.

Only the SKUs that weigh most are looked at, and only for faults large enough to carry a total.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from packwise.base.errors import some
from packwise.base.formatting import number, percent
from packwise.demand import History
from packwise.retail.figures import Figures
from packwise.studies.data_checks import rules
from packwise.studies.definition import Outcome, RunContext, Study
from packwise.studies.frames import known_values
from packwise.studies.scope import HistoryScope, history_window
from packwise.studies.source import Source

_WORTH_SAYING = 0.25
_SKUS_A_DEPARTMENT, _SKUS_EXPLAINED = 50, 3
_TIMES_USUAL, _TOO_MANY_UNITS = 100, 1e6


def find(
    study: Study[Any], outcome: Outcome, source: Source, run: RunContext[Any]
) -> dict[str, str]:
    """Return what is doubtful about each of the SKUs that weigh most in their department."""
    shares = [each for _, each in _shares(study, outcome)]
    if not shares or not run.sales_dates:
        return {}
    largest, catalogue = pd.concat(shares, axis=1).max(axis=1), source.table("skus")
    departments = dict(zip(catalogue["sku"], catalogue["department"], strict=True))
    ranked = largest[largest > 0].sort_values(ascending=False, kind="stable")
    by_department = ranked.groupby(lambda code: departments.get(code) or "")
    codes = by_department.head(_SKUS_A_DEPARTMENT).index.tolist()
    skus = {sku["sku"]: sku for sku in known_values(catalogue[catalogue["sku"].isin(codes)])}
    on_hand = source.table("stock", codes).groupby("sku")["on_hand"].max()
    found, scope = {}, run.settings if isinstance(run.settings, HistoryScope) else HistoryScope()
    window = history_window(scope, run.sales_dates)
    for code, figures in run.sales_in_turn(sorted(skus), window):
        if figures.stores and (
            doubt := next(_doubts(skus[code], figures, on_hand.get(code, 0)), "")
        ):
            found[code] = doubt
    return found


def qualified(study: Study[Any], outcome: Outcome, doubts: Mapping[str, str]) -> Outcome:
    """Add to the headline and the warnings, if the `doubts` that `find` gave weigh enough."""
    doubted = (
        (words, shares[shares.index.isin(list(doubts))].sort_values(ascending=False, kind="stable"))
        for words, shares in _shares(study, outcome)
    )
    words, shares = next(
        ((words, each) for words, each in doubted if each.sum() >= _WORTH_SAYING), ("", None)
    )
    if shares is None:
        return outcome
    codes = shares.index.tolist()
    caveat = (
        f"But {percent(shares.sum(), 0)} of {words} rests on doubtful data: check "
        f"{some(codes, _SKUS_EXPLAINED)}."
    )
    causes = [f"The data of {code} is doubtful. {doubts[code]}" for code in codes[:_SKUS_EXPLAINED]]
    return replace(
        outcome, headline=f"{outcome.headline} {caveat}", warnings=causes + outcome.warnings
    )


def _shares(study: Study[Any], outcome: Outcome) -> Iterator[tuple[str, pd.Series]]:
    for total in study.totals:
        table = pd.DataFrame(outcome.tables.get(total.table)).reindex(columns=["sku", total.column])
        amounts = table[total.column].astype(float).abs().groupby(table["sku"].to_numpy()).sum()
        if amounts.sum() > 0:
            yield total.words, amounts / amounts.sum()


def _doubts(sku: rules.Sku, figures: Figures, most_on_hand: float) -> Iterator[str]:
    history = History(figures.window.start, figures.evenly(figures.stores, missing=0))
    units = history.weekly_units if figures.weekly else history.units
    sold = np.sort(units[units > 0])
    spikes = sold[sold > min(_TIMES_USUAL * max(sold[(len(sold) - 1) // 2], 1), _TOO_MANY_UNITS)]
    if 2 * spikes.sum() >= sold.sum():
        store = figures.stores[int(units.max(axis=1).argmax())]
        yield (
            f"Store {store} sold {number(sold[-1])} in one {'week' if figures.weekly else 'day'}, "
            f"out of {number(sold.sum())} in all."
        )
    yield from (doubt.detail for doubt in rules.pack_against_sales(sku, history))
    yield from (doubt.detail for doubt in rules.doubts_about(sku) if doubt.check == "price")
    if most_on_hand > _TIMES_USUAL * max(sold.sum(), _TIMES_USUAL):
        yield (
            f"One store has {number(most_on_hand)} on hand, and all of them sold "
            f"{number(sold.sum())}."
        )
