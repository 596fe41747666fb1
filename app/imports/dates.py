"""Dates as people write them. A column has one order of day and month, which its rows must show."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal, get_args

import pyarrow as pa
import pyarrow.compute as pc

from app.imports.headers import folded

Order = Literal["dmy", "mdy", "ymd"]
ORDERS: tuple[Order, ...] = get_args(Order)
ORDER_WORDS = {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}

TIME = r"(?i)(T|,?\s+)\d{1,2}[:h]\d\d(:\d\d([.,]\d+)?)?\s*([ap]\.?m\.?)?\s*(Z|UTC|GMT|[+-]\d\d(:?\d\d)?)?\s*$"  # noqa: E501
"""A time of day at the end of a text, for Python and Arrow alike. The date stays as written."""

_EDGE_OF_DAY = r"(?i)[T\s](0?0[:h]00(:00)?|23[:h]59(:59)?|12:00(:00)? ?a\.?m)([^:\d]|$)"
_TEXTS_AT_ONCE = 10_000
_MONTHS = (
    "january janeiro enero januar janner janvier",
    "february fevereiro febrero februar fevrier",
    "march marco marzo marz maerz mrz mars",
    "april abril avril",
    "may maio mayo mai",
    "june junho junio juni juin",
    "july julho julio juli juillet",
    "august agosto aout",
    "september setembro septiembre septembre",
    "october outubro octubre oktober octobre",
    "november novembro noviembre novembre",
    "december dezembro diciembre dezember decembre",
)
_WEEKDAY = re.compile(
    r"^(mon|tue|wed|thu|fri|sat|sun|seg|ter|qua|qui|sex|sab|dom|lun|martes|mardi|mie|jue|vie|mer"
    r"|jeu|ven|sam|dim|die|mit|don|fre|son)[a-z-]*\.?,? +|^(mo|di|mi|do|fr|sa|so)\.?,? +"
)
_WEEK_WORD = r"(?:w|wk|week|cw|kw|woche|s|sem|semana|semaine)\.? ?"
_WEEKS = (
    re.compile(rf"(?P<year>\d{{4}})[-/ ]?{_WEEK_WORD}(?P<week>\d\d?)(?:-?(?P<day>[1-7]))?"),
    re.compile(rf"{_WEEK_WORD}(?P<week>\d\d?)[-/., ]+(?P<year>\d{{4}})"),
)
_BARE_WEEKS = (
    re.compile(r"(?P<year>\d{4})[-/. ]?(?P<week>\d\d)"),
    re.compile(r"(?P<week>\d\d?)[-/. ](?P<year>\d{4})"),
)
_THREE_NUMBERS = re.compile(r"(\d{1,4})[-/. ] ?(\d\d?)[-/. ] ?(\d{1,4})\.?")
_EXCEL_EPOCH = date(1899, 12, 30)


@dataclass(frozen=True)
class Day:
    """`readings` holds the date under each order that fits. A whole `week` is its Monday."""

    readings: dict[Order, date]
    week: bool = False


def read_date(text: str, bare_weeks: bool = False) -> Day:
    """With `bare_weeks`, 202405 is the fifth week of 2024; without, it could be May, so no date."""
    text = _WEEKDAY.sub("", folded(re.sub(TIME, "", text[:100])).strip())
    for pattern in _WEEKS + (_BARE_WEEKS if bare_weeks else ()):
        if found := pattern.fullmatch(text):
            return _week(**found.groupdict())
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        return _certain(lambda: _EXCEL_EPOCH + timedelta(int(text[:5])))
    if found := re.fullmatch(r"(\d{8})(?:\.0|t?\d{6}z?)?", text):
        digits = found[1]
        year_first = _from_numbers(digits[:4], digits[4:6], digits[6:])
        plausible = any(1900 <= each.year < 2100 for each in year_first.readings.values())
        return year_first if plausible else _from_numbers(digits[:2], digits[2:4], digits[4:])
    if found := _THREE_NUMBERS.fullmatch(text):
        return _from_numbers(*found.groups())
    return _with_month_name(text)


def any_has_a_time(texts: pa.StringArray) -> bool:
    """Midnight, or the last minute of the day, is only how some systems write a date."""
    for start in range(0, len(texts), _TEXTS_AT_ONCE):
        some = texts.slice(start, _TEXTS_AT_ONCE)
        timed, edge = (pc.match_substring_regex(some, each) for each in (TIME, _EDGE_OF_DAY))
        if pc.any(pc.and_not(timed, edge)).as_py():
            return True
    return False


def possible_orders(days: Sequence[Day]) -> list[Order]:
    """Return the orders that fit most of a column and give different dates: one, if it is clear."""
    fits = {order: [day.readings.get(order) for day in days] for order in ORDERS}
    fewest_misfits = min(dates.count(None) for dates in fits.values())
    best: dict[tuple[date | None, ...], Order] = {}
    for order, dates in fits.items():
        if dates.count(None) == fewest_misfits:
            best.setdefault(tuple(dates), order)
    spans = {order: _span(dates) for dates, order in best.items()}
    # 15/01/24 could be in 2015, but hardly anyone means that unless it brings the dates closer.
    if any(span <= spans.get("ymd", -1) for order, span in spans.items() if order != "ymd"):
        del spans["ymd"]
    return list(spans)


def _span(dates: Sequence[date | None]) -> int:
    known = [each.toordinal() for each in dates if each]
    return max(known, default=0) - min(known, default=0)


def _certain(make: Callable[[], date], week: bool = False) -> Day:
    try:
        return Day(dict.fromkeys(ORDERS, make()), week)
    except ValueError:
        return Day({})


def _week(year: str, week: str, day: str | None = None) -> Day:
    return _certain(lambda: date.fromisocalendar(int(year), int(week), int(day or 1)), not day)


def _date(year: str, month: str | int, day: str) -> date:
    if len(year) not in (2, 4) or len(day) > 2:
        raise ValueError
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    return date(century + int(year), int(month), int(day))


def _from_numbers(first: str, second: str, third: str) -> Day:
    if len(first) == 4:
        return _certain(lambda: _date(first, second, third))
    readings = {}
    for order in ORDERS:
        parts = dict(zip(order, (first, second, third), strict=True))
        with suppress(ValueError):
            readings[order] = _date(parts["y"], parts["m"], parts["d"])
    return Day(readings)


def _with_month_name(text: str) -> Day:
    text = re.sub(r"(?<=\d)(st|nd|rd|th|er|o)\b|\b(de|del|of)\b", " ", text)
    words, numbers = re.findall(r"[^\W\d_]+", text), re.findall(r"\d+", text)
    if len(words) != 1 or len(words[0]) < 3 or len(numbers) != 2:
        return Day({})
    months = [at for at, names in enumerate(_MONTHS, 1) if f" {words[0]}" in f" {names}"]
    if len(months) != 1:
        return Day({})
    day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    return _certain(lambda: _date(year, months[0], day))
