"""The array code that adds up and stores figures, beside slow and obvious twins."""

from collections import defaultdict
from datetime import date, timedelta
from functools import reduce

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.series.codec import pack, unpack
from app.series.spooled_lines import SpooledLines
from packwise.base.errors import PackwiseError
from packwise.retail import summing
from packwise.retail.days import SCHEMA, date_of, first_day_of
from packwise.retail.figures import Unpacked
from packwise.retail.tables import SALES

STORES = pa.array([f"S{number}" for number in range(70_000)])
FIGURES = st.dictionaries(
    st.tuples(st.sampled_from(["S0", "S255", "S256", "S69999"]), st.integers(0, 90)),
    st.tuples(
        st.booleans(),
        st.integers(0, 300) | st.floats(0, 1e9),
        st.none() | st.integers(0, 70_000),
        st.none(),
    ),
)


def unpacked(table, sizes):
    store = pc.index_in(table["store"], STORES).to_numpy()
    day, weekly, *numbers = (table[name].to_numpy() for name in SCHEMA.names[1:])
    numbers = dict(zip(SCHEMA.names[3:], numbers, strict=True))
    return Unpacked(store, day, weekly, numbers, np.array(sizes))


@given(st.lists(FIGURES, min_size=1, max_size=4))
def test_blocks_unpack_to_what_was_packed(drawn):
    rows = [
        [
            dict(zip(SCHEMA.names, (store, first_day_of(at * 99) + day, *rest), strict=True))
            for (store, day), rest in sorted(figures.items())
        ]
        for at, figures in enumerate(drawn)
    ]
    table = pa.concat_tables(pa.Table.from_pylist(each, SCHEMA) for each in rows)
    packed = pack(unpacked(table, list(map(len, rows))))
    assert [unpack(block).table(STORES).to_pylist() for block in packed] == rows
    assert unpack(*packed).table(STORES) == table
    assert reduce(Unpacked.followed_by, map(unpack, packed)).table(STORES) == table


def test_a_large_block_is_compressed_and_one_of_a_later_format_is_refused():
    figures = [
        {"store": f"S{store}", "day": day, "weekly": False, "units": 0.5}
        for store in range(50)
        for day in range(88)
    ]
    table = pa.Table.from_pylist(figures, SCHEMA)
    (block,) = pack(unpacked(table, [len(table)]))
    assert len(block) < len(table)
    assert unpack(block).table(STORES) == table
    with pytest.raises(PackwiseError, match="newer Packwise"):
        unpack(b"PS02" + block[4:])


LINES = st.tuples(
    st.sampled_from("CAB"),
    st.sampled_from("TS"),
    st.sampled_from([0, 1, 2, 89, 90, 400]).map(lambda day: date(2024, 1, 1) + timedelta(day)),
    st.integers(-3, 9),
    st.sampled_from(["T1", "T2", None]),
)


@given(st.lists(LINES, min_size=1, max_size=40), st.sampled_from(["day", "week"]))
def test_lines_add_up_as_they_do_one_by_one(lines, grain):
    units, sizes, rows = defaultdict(int), defaultdict(lambda: defaultdict(int)), {}
    for row, (sku, store, day, amount, ticket) in enumerate(lines):
        key = (sku, store, day - timedelta(day.weekday() * (grain == "week")))
        units[key] += amount
        rows.setdefault(key, row)
        if ticket:
            sizes[key][ticket] += amount
    bought = {key: [size for size in each.values() if size > 0] for key, each in sizes.items()}
    tickets = {key: (len(each), sum(size**2 for size in each)) for key, each in bought.items()}
    expected = {key: (units[key], rows[key], *tickets.get(key, (-1, -1))) for key in units}

    frame = pd.DataFrame(lines, columns=["sku", "store", "date", "units", "ticket"])
    frame = frame.astype({"date": "M8[s]", "units": float}).assign(grain=grain).astype("category")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("app.series.spooled_lines._LINES_A_GROUP", 10)
        gathered = SpooledLines()
        for start in range(0, len(frame), 15):
            gathered.add(frame.iloc[start : start + 15])
        figures = pd.concat(each for each, _ in summing.NewFigures(SALES, gathered, None))
    values = figures.reindex(columns=["units", "row", "tickets", "squared_units"]).fillna(-1)
    keys = zip(figures["sku"], figures["store"], map(date_of, figures["day"]), strict=True)
    assert dict(zip(keys, map(tuple, values.to_numpy()), strict=True)) == expected
    assert len(figures) == len(expected)


@given(st.lists(st.integers(0, 9), min_size=1), st.sampled_from([1, 2**11 - 1, 2**40 + 3, 2**59]))
def test_keys_sort_as_python_sorts_them(numbers, step):
    keys = [5 + number * step for number in numbers]
    in_order, places = summing.stable_sort(np.array(keys))
    assert in_order.tolist() == sorted(keys)
    assert places.tolist() == sorted(range(len(keys)), key=keys.__getitem__)
