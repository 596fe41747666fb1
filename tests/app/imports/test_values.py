"""Numbers and dates: a column is read right or refused, and never read wrong."""

from datetime import date
from decimal import Decimal

import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.imports.columns import Texts, UnsettledError, read_column
from app.imports.mapping import ReadingOptions
from packwise.retail.tables import SALES
from tests.app.imports.samples import read, refused, workbook


def column(field, texts, header="", **options):
    """Return the values of a column in a file that commas do not separate."""
    given = Texts(pa.array(texts), header, ReadingOptions(**options))
    reading = read_column(SALES.by_name[field], given)
    assert not reading.problems
    return [str(value)[:10] for value in reading.values] if field == "date" else reading.values


def prices(*texts, separator=";"):
    return f"sku{separator}price\n" + "".join(f'{i}{separator}"{t}"\n' for i, t in enumerate(texts))


@settings(max_examples=150)
@given(
    st.lists(st.integers(-(10**9), 10**9) | st.integers(-9999, 9999), min_size=1, max_size=4),
    st.integers(0, 4),
    st.sampled_from([".", ".,", ". ", ".'", ",", ",.", ",\N{NO-BREAK SPACE}"]),
    st.sampled_from(["-{}", "{}-", "({})", "\N{MINUS SIGN}{}"]),
)
def test_numbers_in_any_convention_are_read_right_or_refused(integers, places, marks, minus):
    values = [Decimal(each).scaleb(-places) for each in integers]
    signs = str.maketrans({".": marks[0], ",": marks[1:]})
    texts = [
        (minus if value < 0 else "{}").format(f"{abs(value):,.{places}f}".translate(signs))
        for value in values
    ]
    expected = list(map(float, values))
    assert list(column("units", texts, decimal={".": "point", ",": "comma"}[marks[0]])) == expected
    try:
        found = column("units", texts)
    except UnsettledError:
        assert places in (0, 3)
    else:
        assert list(found) == expected


DATE_FORMATS = {
    "dmy": ["%d/%m/%Y", "%d.%m.%y", "%d-%m-%Y %H:%M", "%d%m%Y"],
    "mdy": ["{0.month}/{0.day}/%Y 1:05 PM", "%m-%d-%y"],
    None: [
        *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%Y-%m-%dT23:59:59+01:00", "%G-W%V-%u"),
        *("%d %b %Y", "%d-%b-%y", "%A, %B {0.day}, %Y", "%d%b%Y", "{1}", "{1}.75"),
    ],
}


@settings(max_examples=150)
@given(
    st.lists(st.dates(date(1970, 1, 5), date(2069, 12, 31)), min_size=1, max_size=4),
    st.sampled_from([(order, each) for order, formats in DATE_FORMATS.items() for each in formats]),
)
def test_dates_in_any_format_are_read_right_or_refused(days, written):
    order, pattern = written
    texts = [day.strftime(pattern.format(day, (day - date(1899, 12, 30)).days)) for day in days]
    expected = list(map(str, days))
    assert column("date", texts, date_order=order) == expected
    try:
        found = column("date", texts)
    except UnsettledError:
        assert order
        assert "%y" in pattern or all(day.day <= 12 for day in days)
    else:
        assert found == expected


@given(st.lists(st.text("0123456789.,-+()%€eEW/ :'janmar٣²", max_size=12), max_size=3))
def test_no_text_crashes_a_reader(texts):
    for field in ("units", "date"):
        try:
            given = Texts(pa.array(texts, pa.string()), "week", ReadingOptions())
            reading = read_column(SALES.by_name[field], given)
        except UnsettledError:
            continue
        assert len(reading.values) == len(texts)


@pytest.mark.parametrize(
    ("texts", "values"),
    [
        (["€ 1.234,50", "2,5 EUR", "1.234"], [1234.5, 2.5, 1234]),
        (["$1,234.50", "1,234", "$.5"], [1234.5, 1234, 0.5]),
        (["R$ 0,125", "1,234"], [0.125, 1.234]),
        (["12,34,567", "１２"], [1234567, 12]),  # noqa: RUF001
    ],
)
def test_one_clear_row_settles_a_column(texts, values):
    assert read("skus", prices(*texts))["price"] == values


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        (["5", "1,234"], 'Row 3, column "price": "1,234" could be 1234 or 1.234'),
        (["1.234"], "--decimal point or --decimal comma"),
        (["1.5", "2.5", "2,5"], '"2,5" does not fit the column\'s decimal point'),
        (["1.5", "2,5", "1,234"], "the column mixes decimal points and commas"),
        (["€5", "$5"], "another currency"),
        (["5%"], "is not a number"),
        (["1,2,3"], "is not a number"),
        (["1 2"], "is not a number"),
    ],
)
def test_an_unclear_number_is_refused(texts, cause):
    assert cause in refused("skus", prices(*texts))


def test_in_a_comma_separated_file_a_point_is_a_decimal_but_a_comma_is_unclear():
    assert read("skus", prices("1.234", separator=","))["price"] == [1.234]
    assert "could be" in refused("skus", prices("1,234", separator=","))
    assert "does not fit" in refused("skus", prices("1.234", "0,5", separator=","))


def test_what_a_field_can_hold_settles_a_column_too():
    assert read("skus", "sku;pallet_units\nA;1.440\n")["pallet_units"] == [1440]
    assert read("stores", "store;latitude\nA;38,571\n")["latitude"] == [38.571]
    assert "amount of money" in refused("skus", "sku,pack\nA,€6\n")


def test_percentages_and_words_for_yes_and_no():
    found = read("skus", "sku;markdown_rate;repacked\nA;12,5 %;Sim\nB;0,3;NÃO\nC;;oui\nD;;Nein\n")
    assert found["markdown_rate"] == [0.125, 0.3, None, None]
    assert found["repacked"] == [True, False, True, False]


@pytest.mark.parametrize(
    "text",
    [
        "4 de março de 2024",
        "Mo, 4. März 2024",
        "lundi 4 mars 2024",
        "March 4th, 2024",
        "KW 10/2024",
    ],
)
def test_month_names_in_five_languages(text):
    assert column("date", [text]) == ["2024-03-04"]


def sales(*dates, header="date"):
    return f"sku,store,{header},units\n" + "".join(f"A,S,{each},1\n" for each in dates)


def test_an_iso_week_is_a_weekly_figure():
    for content in (sales("2025-W01"), sales("202501", header="Week")):
        found = read("sales", content)
        assert (found["date"], found["grain"]) == (["2024-12-30"], ["week"])


@pytest.mark.parametrize(
    ("dates", "cause"),
    [
        (["01/02/2024", "03/04/2024"], "1 Feb 2024 or 2 Jan 2024"),
        (["01.02.2024"], "--date-order dmy or --date-order mdy"),
        (["13/02/2024", "02/13/2024"], "another order than other rows"),
        (["13/02/2024", "14/02/2024", "02/15/2024"], "which have the day first"),
        (["24-01-15", "24-01-16"], "--date-order dmy or --date-order ymd"),
        (["202405"], "is not a date"),
        (["Jan 2024"], "is not a date"),
        (["2024-W53"], "is not a date"),
        (["1900-01-01"], "is not between 1970 and 2099"),
    ],
)
def test_an_unclear_date_is_refused(dates, cause):
    assert cause in refused("sales", sales(*dates))


def test_dates_that_a_spreadsheet_half_converted_are_refused():
    rows = [["A", "S", date(2024, 12, 1), 1], ["A", "S", "13/01/2024", 1]]
    assert "may have swapped" in refused("sales", workbook(["sku", "store", "date", "qty"], *rows))


def test_a_fault_under_a_date_names_that_column_and_an_impossible_date_is_not_dropped():
    assert 'Row 2, column "2024-01-02": "x"' in refused("sales", "sku,store,2024-01-02\nA,S,x\n")
    assert '"2024-02-30" is not' in refused("sales", "sku,store,2024-02-29,2024-02-30\nA,S,1,2\n")
