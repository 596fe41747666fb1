"""Saying in a run's headline when doubtful data makes up much of one of its totals.

Only the SKUs that weigh most are looked at, and only for faults large enough to carry a total.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import func, select

from app.catalog import rows
from app.catalog.models import SQL_TABLES
from app.catalog.tables import SKUS
from app.database import reading
from app.errors import some
from app.formatting import number, percent
from app.jobs.models import Job
from app.series.reading import Figures
from app.studies.definition import Outcome, RunContext, Study
from app.studies.frames import known_values
from app.studies.registry import find_study
from app.studies.scope import HistoryScope, history_window
from app.studies.ship_packs.checks import rules
from packwise.demand import History

_WORTH_SAYING = 0.25
_SKUS_A_DEPARTMENT, _SKUS_EXPLAINED = 50, 3
_TIMES_USUAL, _TOO_MANY_UNITS = 100, 1e6


def find(study: Study[Any], outcome: Outcome, run: RunContext[Any]) -> dict[str, str]:
    """Return what is doubtful about each of the SKUs that weigh most in their department."""
    shares = [each for _, each in _shares(study, outcome)]
    if not shares or not run.sales_dates:
        return {}
    largest, catalogue = pd.concat(shares, axis=1).max(axis=1), SQL_TABLES["skus"].c
    with reading() as session:
        departments = dict(session.execute(select(catalogue.sku, catalogue.department)).all())
        ranked = largest[largest > 0].sort_values(ascending=False, kind="stable")
        codes = (
            ranked.groupby(lambda code: departments.get(code) or "")
            .head(_SKUS_A_DEPARTMENT)
            .index.tolist()
        )
        skus = {
            sku["sku"]: sku
            for sku in known_values(rows.frame(session, SKUS, catalogue.sku.in_(codes)))
        }
        stock = SQL_TABLES["stock"].c
        held = select(stock.sku, func.max(stock.on_hand)).where(stock.sku.in_(codes))
        on_hand = dict(session.execute(held.group_by(stock.sku)).all())
    found, scope = {}, run.settings if isinstance(run.settings, HistoryScope) else HistoryScope()
    window = history_window(scope, run.sales_dates)
    for code, figures in run.sales_in_turn(sorted(skus), window):
        if figures.stores and (
            doubt := next(_doubts(skus[code], figures, on_hand.get(code) or 0), "")
        ):
            found[code] = doubt
    return found


def qualified(outcome: Outcome, run: Job) -> Outcome:
    """Add to the headline and the warnings, if the doubts kept with the run weigh enough."""
    doubts = run.context.get("doubts", {})
    doubted = (
        (words, shares[shares.index.isin(doubts)].sort_values(ascending=False, kind="stable"))
        for words, shares in _shares(find_study(run.subject), outcome)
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
