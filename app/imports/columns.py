"""Reading one column: its format is decided from all of its different texts, never row by row."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from app.base.csv_text import unguard
from app.imports import dates, numbers
from app.imports.headers import folded, split_unit, unit_factor
from app.imports.mapping import ReadingOptions
from packwise.base.formatting import day, plain
from packwise.retail import kinds
from packwise.retail.fields import Field, quoted, trimmed

_PLAIN_CODE = r"^[A-Za-z0-9][A-Za-z0-9_./-]{0,99}$"
_PLAIN_NUMBER = r"^-?[0-9]{1,15}(\.[0-9]{1,20})?$"
_WEEK_HEADER = re.compile(r"week|woche|semana|semaine|\bkw\b")


@dataclass(frozen=True)
class Texts:
    """A column's different texts, and what the file says about them."""

    texts: pa.StringArray
    header: str
    options: ReadingOptions
    typed: Collection[str] = ()
    comma_separated: bool = False


@dataclass
class Reading:
    """A value for each text, or by its index the problem with it. `how` names the format."""

    values: Any
    problems: dict[int, str] = field(default_factory=dict)
    how: str = ""
    note: str = ""
    weeks: list[bool] = field(default_factory=list)
    timed: bool = False


class UnsettledError(Exception):
    """The column can be read in two ways, as the text at `index` shows."""

    def __init__(self, index: int, cause: str) -> None:
        super().__init__(cause)
        self.index = index


def read_column(field: Field, column: Texts) -> Reading:
    if field.kind.python_type in (int, float):
        return _plain_numbers(field, column) or _numbers(field, column)
    if field.kind.python_type is date:
        return _dates(field, column)
    if field.kind is kinds.CODE:
        return _codes(field, column)
    return _each(field, _cleaned(column.texts), lambda text: text)


def _cleaned(texts: pa.StringArray) -> list[str]:
    return [trimmed(unguard(trimmed(text))) for text in texts.to_pylist()]


def _each(field: Field, texts: list[str], plain_form: Callable[[str], str]) -> Reading:
    """Put each text in its plain form, and let the field's kind check it."""
    reading = Reading([None] * len(texts))
    for index, text in enumerate(texts):
        try:
            blank = field.is_blank(text)
            reading.values[index] = field.blank() if blank else field.kind.parse(plain_form(text))
        except ValueError as error:
            reading.problems[index] = str(error)
    return reading


def _allows(field: Field, text: str) -> bool:
    return not _each(field, [text], str).problems


def _codes(field: Field, column: Texts) -> Reading:
    """Tickets run to millions, so only texts that may need it are looked at one by one."""

    def plain_form(text: str) -> str:
        if text in column.typed and re.match(r"\d{4}-\d\d-\d\d", text):
            raise ValueError("is a date cell: a spreadsheet may have turned the code into it")
        return text

    doubtful = pc.invert(pc.match_substring_regex(column.texts, _PLAIN_CODE))
    if column.typed:
        doubtful = pc.or_(doubtful, pc.match_substring(column.texts, "-"))
    places = np.flatnonzero(np.asarray(doubtful))
    read = _each(field, _cleaned(column.texts.take(places)), plain_form)
    values = pc.replace_with_mask(column.texts, doubtful, pa.array(read.values, pa.string()))
    return Reading(values, {int(places[at]): problem for at, problem in read.problems.items()})


def _plain_numbers(field: Field, column: Texts) -> Reading | None:
    """Read a column of nothing but plain, allowed numbers at once: forecasts have millions."""
    texts, mark = column.texts, column.options.decimal
    point = mark == "point" if mark else column.comma_separated
    if not point or _header_factor(field, column) != 1:
        return None
    if not pc.all(pc.match_substring_regex(texts, _PLAIN_NUMBER)).as_py():
        return None
    values = texts.cast(pa.float64()).to_numpy()
    hardest = {int(at) for at in (values.argmin(), values.argmax(), (values % 1).argmax())}
    if not all(_allows(field, texts[at].as_py()) for at in hardest):
        return None
    return Reading(values, how="Decimal point" if (values % 1).any() else "")


def _numbers(field: Field, column: Texts) -> Reading:
    texts = _cleaned(column.texts)
    written = {text: numbers.read_number(text) for text in texts}
    # A workbook's own numbers have no format to decide.
    written = {t: each for t, each in written.items() if t not in column.typed or not each.readings}
    marks = _decimal_marks(field, column, texts, written)
    mark = marks[0] if marks else "point"
    currencies = {number.currency: text for text, number in written.items() if number.currency}
    if len(currencies) > 1:
        one, other, *_ = currencies.values()
        cause = f"{quoted(other)} is in another currency than {quoted(one)}. Convert them to one"
        raise UnsettledError(texts.index(other), cause)

    def signed(text: str) -> str:
        if (number := written.get(text)) is None:
            return text
        if number.currency and field.kind.display != "money":
            raise ValueError("is an amount of money, which this column should not hold")
        if not number.readings:
            raise ValueError("is not a number such as 1234.5")
        if mark not in number.readings:
            raise ValueError(f"does not fit the column's decimal {mark}")
        if number.ambiguous and len(marks) > 1 and not (column.comma_separated and "." in text):
            raise ValueError("is unclear, because the column mixes decimal points and commas")
        return number.readings[mark] + "%" * number.percent

    factor = _header_factor(field, column)
    if field.kind.display == "share" and not any(map(_is_over_one, texts)):
        # Under "%", 30 is 30%. But a cell that a spreadsheet shows as 30% holds 0.3.
        factor = 1

    def converted(text: str) -> str:
        if field.kind is kinds.IN_STOCK and not numbers.read_number(text).readings:
            return text  # A yes or a no has no format, and no unit.
        text = signed(text)
        return text if factor == 1 or text.endswith("%") else f"{float(text) * factor:.12g}"

    reading = _each(field, texts, converted)
    reading.how = f"Decimal {mark}" if marks else ""
    if factor != 1:
        target = "fractions" if field.kind.display == "share" else field.unit.replace("¤", "money")
        reading.note = f'"{column.header}" was converted to {target}: × {plain(float(factor))}.'
    return reading


def _header_factor(field: Field, column: Texts) -> float:
    return unit_factor(field, split_unit(column.header)[1]) or 1


def _is_over_one(text: str) -> bool:
    number = numbers.read_number(text)
    return not number.percent and any(float(each) > 1 for each in number.readings.values())


def _decimal_marks(
    field: Field, column: Texts, texts: list[str], written: dict[str, numbers.Number]
) -> list[numbers.Mark]:
    if column.options.decimal:
        return [column.options.decimal]
    if marks := numbers.marks_shown(written, column.comma_separated):
        return marks
    if not (unclear := {text: number for text, number in written.items() if number.ambiguous}):
        return []
    possible = numbers.only_possible_mark(list(unclear.values()), lambda text: _allows(field, text))
    if possible and _header_factor(field, column) == 1:
        return [possible]
    text, number = next(iter(unclear.items()))
    either = " or ".join(plain(float(each)) for each in number.readings.values())
    raise UnsettledError(
        texts.index(text),
        f"{quoted(text)} could be {either}, and no other row shows which. "
        "Choose the decimal mark (--decimal point or --decimal comma)",
    )


def _dates(field: Field, column: Texts) -> Reading:
    # Without their times, millions of different moments are a few hundred days.
    encoded = pc.replace_substring_regex(column.texts, dates.TIME, "").dictionary_encode()
    texts, places = _cleaned(encoded.dictionary), encoded.indices.to_numpy()
    bare_weeks = bool(_WEEK_HEADER.search(folded(column.header)))
    days = {text: dates.read_date(text, bare_weeks) for text in texts}
    try:
        order = column.options.date_order or _order(days, texts, column)
    except UnsettledError as error:
        raise UnsettledError(int((places == error.index).argmax()), str(error)) from None
    words = dates.ORDER_WORDS[order]

    def plain_form(text: str) -> str:
        if not days[text].readings:
            raise ValueError("is not a date such as 2026-01-31")
        if order not in days[text].readings:
            raise ValueError(f"does not fit the column's dates, which have the {words.lower()}")
        return days[text].readings[order].isoformat()

    read = _each(field, texts, plain_form)
    faulty = np.flatnonzero(np.isin(places, list(read.problems)))
    weeks = np.array([days[text].week for text in texts], bool)
    return Reading(
        np.array(read.values, "datetime64[s]")[places],
        {int(at): read.problems[places[at]] for at in faulty},
        how=words
        if any(map(_depends_on_order, days.values()))
        else "ISO weeks" * bool(weeks.any()),
        weeks=weeks[places].tolist() if weeks.any() else [],
        timed=dates.any_has_a_time(column.texts),
    )


def _depends_on_order(each: dates.Day) -> bool:
    return len({each.readings.get(order) for order in dates.ORDERS}) > 1


def _order(days: dict[str, dates.Day], texts: list[str], column: Texts) -> dates.Order:
    orders = dates.possible_orders(list(days.values()))
    unclear = [text for text, each in days.items() if _depends_on_order(each)]
    cells = [days[text[:10]] for text in column.typed if text[:10] in days and "-" in text]
    if unclear and cells and all(d.day <= 12 for cell in cells for d in cell.readings.values()):
        raise UnsettledError(
            texts.index(unclear[0]),
            f"{quoted(unclear[0])} is text, but other rows are date cells, whose day and month a "
            "spreadsheet may have swapped. Check them, then choose the order of the text dates "
            "(--date-order dmy or --date-order mdy)",
        )
    if len(orders) == 1:
        return orders[0]
    text = next(t for t in unclear if len({days[t].readings.get(each) for each in orders}) > 1)
    readings = [days[text].readings.get(order) for order in orders]
    either = " or ".join(day(each) for each in readings if each)
    flags = " or ".join(f"--date-order {order}" for order in orders)
    cause = f"could be {either}, and no other row shows which"
    if not all(readings):
        cause = "has day and month in another order than other rows"
    raise UnsettledError(
        texts.index(text), f"{quoted(text)} {cause}. Choose the order of dates ({flags})"
    )
