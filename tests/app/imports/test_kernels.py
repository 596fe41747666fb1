"""The compiled code that reads and sorts a long file, beside Python's own ways of doing so."""

import csv
import io
from unittest.mock import patch

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app import sorting
from app.catalog.tables import SKUS
from app.errors import InvalidInputError
from app.imports import limits
from app.imports.files import read_sheet
from app.imports.formats import delimited, distinct
from app.imports.formats.unquoted import read_unquoted

# Few letters and lengths around 8 and 16, so that texts share words and differ in only a byte.
TEXTS = st.builds(
    str.__add__, st.sampled_from(["", "a" * 7, "b" * 8, "a" * 15]), st.text("a\0é", max_size=3)
)
LINE_ENDS = st.sampled_from(["\n", "\r\n", "\r"])


@pytest.mark.parametrize("multiplier", [1, distinct._MULTIPLIER], ids=["colliding", "random"])
@given(st.lists(st.lists(TEXTS, min_size=1), min_size=1), st.sampled_from([2, 1000]))
def test_encoding_keeps_every_text_and_lists_each_once(multiplier, chunks, room):
    compiled = {"_COMPILED_FROM_CELLS": 0, "_USUAL_TEXTS": room}
    with patch.multiple(distinct, **compiled, _MULTIPLIER=np.uint64(multiplier)):
        column = distinct.encoded([pa.array(["cut off", *chunk])[1:] for chunk in chunks])
    texts = [text for chunk in chunks for text in chunk]
    assert column.to_pylist() == texts
    assert column.dictionary.to_pylist() == list(dict.fromkeys(texts))


def test_long_texts_with_one_hash_stay_apart():
    # With a multiplier of 1, words of small numbers are only combined by exclusive or.
    texts = ["a\0\0\0\0\0\0\0b", "b\0\0\0\0\0\0\0a"]
    with patch.multiple(distinct, _COMPILED_FROM_CELLS=0, _MULTIPLIER=np.uint64(1)):
        assert distinct.encoded([pa.array(texts * 2)]).indices.to_pylist() == [0, 1, 0, 1]


@given(
    st.lists(st.tuples(st.lists(TEXTS, max_size=4), LINE_ENDS), max_size=30),
    st.booleans(),
    st.integers(1, 3),
    st.integers(1, 9),
)
@settings(max_examples=200)
def test_unquoted_pieces_hold_what_the_csv_module_reads(
    tmp_path_factory, lines, ended, width, pieces
):
    body = "".join(";".join(cells) + end for cells, end in lines)
    body = body if ended else body.rstrip("\r\n")
    path = tmp_path_factory.getbasetemp() / "unquoted.csv"
    path.write_bytes(f"top\n{body}".encode())
    sheets = list(read_unquoted(path, ";", width, 1, pieces, 4))

    rows = dict(enumerate(csv.reader(io.StringIO(body, newline=""), delimiter=";"), 2))
    filled = {number: cells for number, cells in rows.items() if any(cells)}
    found = {
        int(number): sheet.cells(at) for sheet in sheets for at, number in enumerate(sheet.rows)
    }
    assert {number: cells for number, cells in found.items() if any(cells)} == {
        number: cells for number, cells in filled.items() if len(cells) == width
    }
    assert sheets[-1].misfits == {n: cells for n, cells in filled.items() if len(cells) != width}


@pytest.mark.parametrize(
    ("top", "unquoted"),
    [
        ('\ufeff"Café"\r\n\r\n"sku","name"\r\n', True),
        ("sep=,\rsku,name\r", True),
        ('"Two\nlines"\nsku,name\n', False),
        ('sku,name\n"Q",quoted\n', False),
    ],
)
def test_a_long_file_reads_alike_whole_and_in_pieces(tmp_path, monkeypatch, top, unquoted):
    path = tmp_path / "skus.csv"
    path.write_bytes((top + "".join(f"P{n},Café {n % 7}\n" for n in range(99)) + "odd").encode())
    whole = read_sheet(path, SKUS)
    monkeypatch.setattr(limits, "CELLS_A_PIECE", 50)
    with patch.object(delimited, "read_unquoted", wraps=read_unquoted) as reader:
        cut = read_sheet(path, SKUS)
    assert reader.called == unquoted
    assert [each.to_pylist() for each in cut.columns] == [e.to_pylist() for e in whole.columns]
    assert (cut.rows.tolist(), cut.misfits) == (whole.rows.tolist(), whole.misfits)
    assert cut.cells(len(cut.rows) - 1) == ["P98", "Café 0"]


@pytest.mark.parametrize(
    ("rest", "message"),
    [("x" * 3 * limits.MB, "row of over 1 MB"), ("odd\n" * 9, "(?i)row 302.* over 5 rows")],
    ids=["long row", "misfits"],
)
def test_an_unquoted_file_meets_the_same_limits(tmp_path, monkeypatch, rest, message):
    monkeypatch.setattr(limits, "CELLS_A_PIECE", 50)
    monkeypatch.setattr(limits, "MISFITS", 5)
    (path := tmp_path / "skus.csv").write_text("sku,name\n" + "A,a\n" * 300 + rest)
    with pytest.raises(InvalidInputError, match=message):
        read_sheet(path, SKUS)


@given(st.lists(st.integers(0, 9), min_size=1), st.sampled_from([1, 2**11 - 1, 2**40 + 3, 2**59]))
def test_keys_sort_as_python_sorts_them(numbers, step):
    keys = [5 + number * step for number in numbers]
    with patch.object(sorting, "_COMPILED_FROM_KEYS", 0):
        in_order, places = sorting.stable_sort(np.array(keys))
    assert in_order.tolist() == sorted(keys)
    assert places.tolist() == sorted(range(len(keys)), key=keys.__getitem__)


@given(st.lists(st.integers(0, 255)))
def test_values_go_into_their_bins_in_order(bins):
    starts = np.array([sum(each < number for each in bins) for number in range(256)])
    dealt = sorting.into_bins(np.arange(len(bins)), np.array(bins, np.uint8), starts)
    assert dealt.tolist() == sorted(range(len(bins)), key=bins.__getitem__)
