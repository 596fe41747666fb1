"""A long file is read in pieces and added up in groups, and must come out as if read whole."""

import io
import random
from datetime import date, timedelta

import pyarrow.csv
import pyarrow.parquet
import pytest

from app.imports import limits
from app.imports.formats import csv_rows
from app.series import spooled_lines
from packwise.base.errors import InvalidInputError, PackwiseError
from tests.support.data import load, stored


@pytest.fixture(autouse=True)
def small_pieces(home, monkeypatch):
    monkeypatch.setattr(limits, "CELLS_A_PIECE", 200)
    monkeypatch.setattr(csv_rows, "_BLOCK_BYTES", 256)
    monkeypatch.setattr(spooled_lines, "_LINES_A_GROUP", 70)


def generated_lines(count=400):
    draw = random.Random(1)
    return [
        (f"P{draw.randrange(30)}", draw.choice("ST"), date(2024, 1, 1) + timedelta(n // 3), n % 7)
        for n in range(count)
    ]


def as_csv(rows):
    return "sku,store,date,units\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


def as_quoted(rows):
    return as_csv((f'"{sku}"', *rest) for sku, *rest in rows)


def as_parquet(rows):
    table, file = pyarrow.csv.read_csv(io.BytesIO(as_csv(rows).encode())), io.BytesIO()
    pyarrow.parquet.write_table(table, file)
    return file.getvalue()


def added_up(rows):
    totals = {}
    for *key, units in rows:
        totals[tuple(map(str, key))] = totals.get(tuple(map(str, key)), 0) + units
    return totals


def figures():
    return {
        tuple(key): int(units) for *key, units in stored("sales", "sku", "store", "date", "units")
    }


@pytest.mark.parametrize("saved", [as_csv, as_quoted, as_parquet])
def test_lines_far_apart_in_a_file_add_up(saved):
    rows = generated_lines() * 2
    report = load("sales", saved(rows))
    assert figures() == added_up(rows)
    assert (report.rows, report.added) == (800, len(added_up(rows)))
    assert f"The 800 lines add up to {len(added_up(rows))} figures" in " ".join(report.notes)
    assert (report.first_date, report.last_date) == ("2024-01-01", "2024-05-13")
    assert load("sales", saved(rows)).unchanged == report.added


def test_the_last_row_settles_the_order_of_the_first_rows_dates():
    rows = [(f"P{n}", "S", "01/02/2024", 1) for n in range(300)] + [("Z", "S", "13/02/2024", 1)]
    with pytest.raises(InvalidInputError, match=r"(?i)row 2\b.*could be"):
        load("sales", as_csv(rows[:-1]))
    load("sales", as_csv(rows))
    assert {day for _, _, day in figures()} == {"2024-02-01", "2024-02-13"}


def test_faults_in_any_piece_keep_their_row_numbers_and_share_a_group():
    rows = generated_lines()
    faulty = {
        5: ("P1", "S", "2024-01-01", "x"),
        150: ("P1", "S"),
        390: ("P1", "S", "2024-01-01", "y"),
    }
    text = as_csv(faulty.get(at, row) for at, row in enumerate(rows))
    report = load("sales", text, skip_faulty=True)
    assert [(group.column, group.rows) for group in report.fault_groups] == [
        ("units", [7, 392]),
        (None, [152]),
    ]
    assert figures() == added_up(row for at, row in enumerate(rows) if at not in faulty)


def test_titles_repeated_headers_and_totals_are_found_once():
    rows = generated_lines()
    pages = "".join(as_csv(rows[start : start + 100]) for start in range(0, 400, 100))
    report = load("sales", f"Sales report\n{pages}Total,,,1197\n")
    assert report.notes[:3] == [
        "Skipped 3 repeats of the header.",
        'Skipped row 406, "Total", as a totals row.',
        "The header is row 2; skipped 1 row above it.",
    ]
    assert figures() == added_up(rows)


def test_dates_across_the_top_are_read_in_pieces():
    body = "".join(f"P{n},S,{n},{'' if n % 2 else 5}\n" for n in range(300))
    load("sales", f"sku,store,2024-01-01,2024-01-02\n{body}")
    firsts = {(f"P{n}", "S", "2024-01-01"): n for n in range(300)}
    assert figures() == firsts | {(f"P{n}", "S", "2024-01-02"): 5 for n in range(0, 300, 2)}


def test_listings_are_stored_in_batches_and_conflicts_are_found_across_them(monkeypatch):
    monkeypatch.setattr("app.imports.records._ROWS_A_BATCH", 40)
    body = "".join(f"P{n},S,{n}\n" for n in range(300))
    report = load("listings", f"sku,store,min_display\n{body}P0,S,9\nP1,S,1\n", skip_faulty=True)
    assert (report.added, report.skipped, report.new_rows["skus"]) == (299, 2, 299)
    assert "1 repeated row agreed with an earlier one." in report.notes
    assert set(stored("listings", "sku", "min_display")) == {
        (f"P{n}", str(n)) for n in range(1, 300)
    }


def test_a_full_temporary_folder_is_named_and_nothing_is_stored(monkeypatch):
    class Full(io.BytesIO):
        def write(self, data):
            raise OSError(28, "No space left on device")

    monkeypatch.setattr("tempfile.TemporaryFile", Full)
    with pytest.raises(PackwiseError, match=r"temporary folder .* No space left.*TMPDIR"):
        load("sales", as_csv(generated_lines()))
    assert figures() == {}
