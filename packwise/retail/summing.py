"""From a file's lines to one figure per SKU, store and day or week."""

from collections.abc import Iterator
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from packwise.base.errors import invalid
from packwise.base.formatting import count, day
from packwise.retail.days import QUARTER_DAYS, date_of, first_day_of, monday_of, quarter_of
from packwise.retail.fields import TableDefinition
from packwise.retail.lines import Lines

Grain = Literal["day", "week"]

TICKET_SUMS = ["tickets", "squared_units"]

_DAY_BITS = 8
# Dates that keep to two weekdays or more come this close. Those of weekly figures do not.
_CLOSE_DAYS = 3
# A weekday with fewer lines, against the busiest one's, is not a day of trade.
_TRADING_SHARE = 0.05


class NewFigures:
    """Lines added up, a group of SKUs at a time. `notes` and `weekly` are known after a pass.

    A frame has a block's columns, `sku`, and the `row` in the file where each figure starts. It is
    in order of SKU, quarter, store and day, so each block is a run of rows. The ticket sums are
    there only if the file has them. `skus` holds the categories of `sku`.
    """

    def __init__(self, table: TableDefinition, lines: Lines, grain: Grain | None) -> None:
        self.table, self.lines, self._dates = table, lines, np.array(sorted(lines.first_rows))
        self.skus = lines.sku_order[0].categories.to_numpy(object)
        self._grain, self._keys = grain, _Keys(lines, self._dates)
        self._weekly_lines = self._negative = 0
        self._kept_daily: set[int] = set()
        # A list of the days out of stock need not have any two close together.
        close = table.of_shares or np.diff(self._dates).min(initial=7) <= _CLOSE_DAYS
        self._of_days = bool(close and np.count_nonzero(lines.by_weekday) > 1)

    def __iter__(self) -> Iterator[tuple[pd.DataFrame, float]]:
        """Yield each group's figures, and its share of the lines."""
        self._weekly_lines = self._negative = 0
        return ((self._sum(group), len(group) / self.lines.count) for group in self.lines.groups())

    @property
    def weekly(self) -> bool:
        return 2 * self._weekly_lines > self.lines.count

    @property
    def notes(self) -> list[str]:
        notes = []
        if self._negative:
            notes.append(
                f"{count(self._negative, 'figure')} fell below zero after returns. Such a figure "
                "is kept as a negative one."
            )
        if self.table.of_shares and self._of_days and self._grain == "week":
            notes.append("The lines are days', so a day with no line counts as in stock.")
        if self._kept_daily:
            weeks = " and of ".join(day(date_of(each)) for each in sorted(self._kept_daily))
            notes.append(
                f"The lines cover only part of the week of {weeks}, so those are kept as daily "
                "figures, and a later file can add the other days. If no days are missing, say "
                "that every line is a week's (--set grain=week)."
            )
        return notes

    def _sum(self, lines: pd.DataFrame) -> pd.DataFrame:
        weekly, folded = self._weeks_among(lines)
        if self.table.of_shares:
            figures = _average(lines, self.table.figure, weekly, folded, self._keys)
        else:
            figures = _add_up(lines, weekly, self._keys)
        if weekly.any() and not weekly.all():
            _refuse_days_beside_their_week(figures)
        self._weekly_lines += int(np.count_nonzero(weekly))
        self._negative += int(np.count_nonzero(figures["units"].to_numpy() < 0))
        return figures

    def _weeks_among(self, lines: pd.DataFrame) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Flag the lines that go into weekly figures, and those of them that are single days'."""
        weekly = np.full(len(lines), self._grain == "week")
        stated = np.zeros(len(lines), bool)
        if "grain" in lines:
            weekly &= lines["grain"].isna().to_numpy()
            stated = (lines["grain"] == "week").to_numpy()
        if not (self._of_days and weekly.any()):
            return weekly | stated, np.zeros(len(lines), bool)
        mondays, dates = monday_of(self.lines.days), lines["date"].array.codes
        partial = weekly & self._is_partial(mondays).take(dates)
        self._kept_daily.update(np.unique(mondays.take(dates[partial])).tolist())
        return weekly & ~partial | stated, weekly & ~partial

    def in_partial_week(self, figures: pd.DataFrame) -> NDArray[np.bool_]:
        """Flag the figures whose week the file covers only in part."""
        partial = self._is_partial(monday_of(figures["day"].to_numpy()))
        if np.count_nonzero(self.lines.by_weekday) == 1:
            partial &= ~figures["weekly"].to_numpy()
        return partial

    def _is_partial(self, monday: NDArray[Any]) -> NDArray[np.bool_]:
        """A week is covered if the file's dates reach over all of its trading days."""
        dates, lines = self._dates, self.lines.by_weekday
        first, last = 0, 6
        # A file of over a week shows which weekdays the chain trades on.
        if dates[-1] - dates[0] >= 7 and np.count_nonzero(lines) > 1:
            first, last = np.flatnonzero(lines >= _TRADING_SHARE * lines.max())[[0, -1]]
        return (monday + first < dates[0]) | (monday + last > dates[-1])


class _Keys:
    """A figure's SKU, quarter, store, day and grain as the bits of one number, in that order."""

    def __init__(self, lines: Lines, dates: NDArray[Any]) -> None:
        self._skus, ranks = lines.sku_order
        self._stores, self._earliest = (
            lines.dtypes["store"],
            first_day_of(quarter_of(int(dates[0]))),
        )
        quarter_bits = (int(dates[-1] - self._earliest) // QUARTER_DAYS).bit_length()
        self._widths = quarter_bits, len(self._stores.categories).bit_length(), _DAY_BITS
        # In order of their SKUs, the blocks are quicker to index.
        self._of_sku = ranks << sum(self._widths)
        as_day_and_week = np.stack([lines.days, monday_of(lines.days)], 1, dtype=np.int64)
        quarter, day = np.divmod(as_day_and_week - self._earliest, QUARTER_DAYS)
        self._of_date = quarter << sum(self._widths[1:]) | day << 1 | [0, 1]

    def joined(self, lines: pd.DataFrame, weekly: NDArray[np.bool_]) -> NDArray[np.int64]:
        sku, store, date = (lines[name].array.codes for name in ("sku", "store", "date"))
        key = self._of_date.take(date.astype(np.int32) << 1 | weekly)
        key |= self._of_sku.take(sku)
        key |= store.astype(np.int32) << _DAY_BITS
        return key

    def split(self, key: NDArray[np.int64]) -> dict[str, Any]:
        """Return the figures' columns, with the SKUs' categories in order. This uses up `key`."""
        fields = []
        for bits in reversed(self._widths):
            fields.append(key.astype(np.int32) & 2**bits - 1)
            key >>= bits
        day_and_grain, store, quarter = fields
        return {
            "sku": pd.Categorical.from_codes(key, dtype=self._skus, validate=False),
            "store": pd.Categorical.from_codes(store, dtype=self._stores, validate=False),
            "day": self._earliest + quarter * QUARTER_DAYS + (day_and_grain >> 1),
            "weekly": day_and_grain & 1 > 0,
        }


def _add_up(lines: pd.DataFrame, weekly: NDArray[np.bool_], keys: _Keys) -> pd.DataFrame:
    """One sort of one number a line groups the lines, and also puts the figures in block order."""
    key, order = stable_sort(keys.joined(lines, weekly))
    starts, repeats = _starts(key), np.flatnonzero(key[1:] == key[:-1])
    firsts, figures = order.take(starts), keys.split(key.take(starts))
    sums = _numbers(lines["units"], firsts)
    np.add.at(sums, repeats - np.arange(len(repeats)), _numbers(lines["units"], order[1:][repeats]))
    figures |= {"row": lines.index.to_numpy().take(firsts), "units": sums.round(9, out=sums) + 0.0}
    if "ticket" in lines and lines["ticket"].notna().any():
        tickets = lines["ticket"].array.codes.take(order)
        figures |= _ticket_sums(tickets, _numbers(lines["units"], order), starts)
    elif set(TICKET_SUMS) <= set(lines.columns):
        for name in TICKET_SUMS:
            sent = _numbers(lines[name], order)
            known = np.logical_or.reduceat(~np.isnan(sent), starts)
            figures[name] = np.where(known, np.add.reduceat(np.nan_to_num(sent), starts), np.nan)
    return pd.DataFrame(figures, copy=False)


def _average(
    lines: pd.DataFrame,
    name: str,
    weekly: NDArray[np.bool_],
    folded: NDArray[np.bool_],
    keys: _Keys,
) -> pd.DataFrame:
    """Average shares. A week of `folded` days is the mean of seven, of which absent ones are 1."""
    key, order = stable_sort(keys.joined(lines, weekly))
    starts, weights = _starts(key), np.ones(len(lines))
    if folded.any():
        days = pd.factorize(keys.joined(lines, np.zeros(len(lines), bool)))[0]
        weights /= np.bincount(days).take(days.take(order))
    firsts, figures = order.take(starts), keys.split(key.take(starts))
    short = np.add.reduceat(weights * (1 - _numbers(lines[name], order)), starts)
    whole = np.maximum(np.add.reduceat(weights, starts), 7 * folded.take(firsts))
    figures["row"] = lines.index.to_numpy().take(firsts)
    return pd.DataFrame(figures | {"units": (1 - short / whole).round(9) + 0.0}, copy=False)


def stable_sort(keys: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.intp]]:
    """Return the keys, none of them negative, in order, and where each was."""
    bits = len(keys).bit_length()
    if int(keys.max()).bit_length() + bits > 63:
        order = np.argsort(keys, kind="stable")
        return keys.take(order), order
    # With its place in its low bits, each key is unique, so NumPy may use its quickest sort.
    packed = np.sort(keys << bits | np.arange(len(keys)))
    return packed >> bits, packed & 2**bits - 1


def _numbers(column: pd.Series, places: NDArray[np.intp]) -> NDArray[np.float64]:
    """Return some cells of a column of categories, with NaN for the empty ones."""
    return np.r_[column.array.categories, np.nan].take(column.array.codes.take(places))


def _starts(in_order: NDArray[np.int64]) -> NDArray[np.intp]:
    return np.flatnonzero(np.r_[True, in_order[1:] != in_order[:-1]])


def _ticket_sums(
    tickets: NDArray[Any], units: NDArray[np.float64], starts: NDArray[np.intp]
) -> dict[str, NDArray[Any]]:
    """Count each figure's tickets that bought any, and add their squared sizes. -1 is no ticket."""
    figure = np.repeat(np.arange(len(starts), dtype=np.int32), np.diff(starts, append=len(units)))
    if not (known := tickets >= 0).all():
        figure, tickets, units = figure[known], tickets[known], units[known]
    keys, order = stable_sort(figure.astype(np.int64) * (int(tickets.max()) + 1) + tickets)
    firsts = _starts(keys)
    sizes, owner = np.add.reduceat(units[order], firsts).clip(min=0), figure[order[firsts]]
    unknown = np.bincount(owner, minlength=len(starts)) == 0
    sums = {}
    for name, weights in zip(TICKET_SUMS, (sizes > 0, sizes**2), strict=True):
        sums[name] = np.bincount(owner, weights, len(starts))
        sums[name][unknown] = np.nan
    return sums


def _refuse_days_beside_their_week(figures: pd.DataFrame) -> None:
    weeks = figures.assign(week=monday_of(figures["day"].to_numpy()))
    mixed = weeks.groupby(["sku", "store", "week"], observed=True)["weekly"].transform("any")
    if len(clash := figures[mixed & ~figures["weekly"]]):
        cause = "is a day's figure, but the file also has its whole week for that SKU and store"
        raise invalid(cause, row=int(clash["row"].min()))
