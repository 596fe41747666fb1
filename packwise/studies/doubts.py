"""What a run says of doubtful data: in a table, in its warnings, and if need be in its headline."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from packwise.base.errors import some
from packwise.base.formatting import number, percent
from packwise.demand import History
from packwise.retail import sales_doubts
from packwise.retail.doubts import CHECKS, Sku, doubts_about
from packwise.retail.figures import Figures, Window
from packwise.retail.frames import known_values
from packwise.retail.goods import by_component, down_to_stock
from packwise.studies.definition import Outcome, RunContext, Study
from packwise.studies.goods import doubt_rows
from packwise.studies.notes import DOUBTS
from packwise.studies.scope import HistoryScope, history_window
from packwise.studies.source import Source
from packwise.studies.tables import Tables

_WORTH_SAYING = 0.25
_SKUS_A_DEPARTMENT, _SKUS_EXPLAINED = 50, 3
_TIMES_USUAL, _TOO_MANY_UNITS = 100, 1e6
# A run's skipped list and its assumptions say what is merely missing.
_OF_ANY_STUDY = ("price", "levels", "negative_stock", "step")
_IF_READ = ("packs", "weight", "size", "shelf_life", "season")


class Noted:
    """The doubts that bear on a study, about a part's SKUs or the `wanted` ones among them.

    Read sales through `series`, and it notes what they show too.
    """

    def __init__(self, study: Study[Any], part: Tables, series: Callable[..., Any]) -> None:
        skus, self._series = part["skus"], series
        skus = skus[skus["left_out"].isna() & skus.get("wanted", True)]
        self._unread = {sku["sku"]: sku for sku in known_values(skus)}
        read = set(study.reads.fields.get("skus", ()))
        self._rows = [
            row | {name: [*row[name]] for name in ("fields", "values")}
            for row in part["doubts"].to_dict("records")
            if row["sku"] in self._unread
            if row["check"] in _OF_ANY_STUDY
            or (row["check"] == "no_cost" and "0" in row["values"])
            or (row["check"] in _IF_READ and row["fields"][0] in read)
        ]

    def series(self, name: str, skus: Collection[str], window: Window) -> Mapping[str, Figures]:
        found = self._series(name, skus, window)
        for code in found if name == "sales" else ():
            if sku := self._unread.pop(code, None):
                self._rows += doubt_rows(sku, sales_doubts.missing_step(sku, found[code]))
        return found

    def rows(self) -> pd.DataFrame:
        return pd.DataFrame(self._rows, columns=DOUBTS.names, dtype=object)


def find(
    study: Study[Any], outcome: Outcome, source: Source, run: RunContext[Any]
) -> dict[str, str]:
    """Return what is doubtful about each of the SKUs that weigh most in their department.

    Only faults that are large enough to carry a total count here.
    """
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
    run = replace(run, bundles=by_component(down_to_stock(source.table("bundles"))))
    for code, figures in run.sales_in_turn(sorted(skus), window):
        if figures.stores and (
            doubt := next(_doubts(skus[code], figures, on_hand.get(code, 0)), "")
        ):
            found[code] = doubt
    return found


def qualified(study: Study[Any], outcome: Outcome, doubts: Mapping[str, str]) -> Outcome:
    """Warn of the table `doubts`. Add to the headline if those that `find` gave weigh enough."""
    if not study.lists_doubts_itself:
        outcome = replace(outcome, warnings=[*outcome.warnings, *_by_check(outcome)])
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


def _by_check(outcome: Outcome) -> Iterator[str]:
    found = DOUBTS.conform(outcome.tables.get("doubts")).sort_values("sku", kind="stable")
    for check, label in CHECKS.items():
        rows = found[found["check"] == check].drop_duplicates("sku")
        said = [f"{row.sku}: {row.detail}" for row in rows[:_SKUS_EXPLAINED].itertuples()]
        if others := rows["sku"][_SKUS_EXPLAINED:].tolist():
            said.append(f"The table of doubtful data also lists {some(others, 5)}.")
        if said:
            yield f"Doubtful data ({label.lower()}). {' '.join(said)}"


def _shares(study: Study[Any], outcome: Outcome) -> Iterator[tuple[str, pd.Series]]:
    for total in study.totals:
        table = pd.DataFrame(outcome.tables.get(total.table)).reindex(columns=["sku", total.column])
        amounts = table[total.column].astype(float).abs().groupby(table["sku"].to_numpy()).sum()
        if amounts.sum() > 0:
            yield total.words, amounts / amounts.sum()


def _doubts(sku: Sku, figures: Figures, most_on_hand: float) -> Iterator[str]:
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
    yield from (doubt.detail for doubt in sales_doubts.pack_against_sales(sku, history))
    yield from (doubt.detail for doubt in doubts_about(sku) if doubt.check == "price")
    if most_on_hand > _TIMES_USUAL * max(sold.sum(), _TIMES_USUAL):
        yield (
            f"One store has {number(most_on_hand)} on hand, and all of them sold "
            f"{number(sold.sum())}."
        )
