import gzip
import io
from datetime import date

import pytest
import xlsxwriter

from app.errors import InvalidInputError
from tests.support.data import export, load, stored


def refusal(*arguments, **options):
    with pytest.raises(InvalidInputError) as refused:
        load(*arguments, **options)
    return str(refused.value)


def workbook(*rows):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "dd/mm/yy"}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return file.getvalue()


def test_an_import_changes_only_the_rows_and_columns_it_names(any_home):
    load("skus", "sku,name,pack,price\nA,Apple,6,1\nB,Bean,12,2\n")
    report = load("skus", "sku,pack,price\nA,8,\nC,4,3\n")
    assert (report.added, report.updated) == (1, 1)
    assert stored("skus", "sku", "name", "pack", "price") == [
        ("A", "Apple", "8", ""),
        ("B", "Bean", "12", "2"),
        ("C", "", "4", "3"),
    ]


def test_codes_stay_as_typed(home):
    load("skus", "sku\n001\n1\nNA\n1E5\n")
    assert stored("skus", "sku") == [("001",), ("1",), ("1E5",), ("NA",)]


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(b"sku,store,date,units\n123,S1,2024-01-02,2.5\n"),
        "\ufeffSKU;Store;Date;Units\r\n\r\n 123 ;S1;2024-01-02 10:30:00;2.5\r\n;;;\r\n",
        workbook(["sku", "store", "date", "units"], [123, "S1", date(2024, 1, 2), 2.5]),
    ],
    ids=["gzip", "semicolons", "xlsx"],
)
def test_each_format_gives_the_same_rows(home, content):
    load("sales", content)
    assert stored("sales", "sku", "store", "date", "units") == [("123", "S1", "2024-01-02", "2.5")]


def test_columns_can_be_mapped_left_out_or_fixed(home):
    report = load(
        "skus",
        "Code,Name,Per case,Colour\nA,Apple,6,red\n",
        columns={"sku": "Code", "pack": "per case", "name": ""},
        values={"flow": "Cross-dock", "markdown_rate": "25%"},
    )
    assert stored("skus", "sku", "name", "pack", "flow", "markdown_rate") == [
        ("A", "", "6", "cross_dock", "0.25")
    ]
    assert report.notes == ["Columns not loaded: Name, Colour."]


def test_a_faulty_file_is_refused_whole_with_each_row_column_and_cause(any_home):
    load("skus", "sku,pack\nA,6\n")
    message = refusal("skus", "sku,Pack,price\nA,8,1\n\nB,1.5,-2\n,0,inf\n")
    assert message.splitlines() == [
        'Row 4, column "price": "-2" is less than 0',
        'Row 4, column "Pack": "1.5" is not a whole number',
        'Row 5, column "sku": is empty',
        'Row 5, column "price": "inf" is not a number such as 1234.5',
        'Row 5, column "Pack": "0" is less than 1',
    ]
    assert stored("skus", "sku", "pack") == [("A", "6")]


@pytest.mark.parametrize(
    ("table", "content", "options", "cause"),
    [
        ("skus", "", {}, "empty"),
        ("skus", "sku,pack\n", {}, "no rows"),
        ("skus", "sku,pack\nA,6\nB,6,7\n", {}, "Row 3: has 3 cells"),
        ("skus", "sku,name\nA\0,x\n", {}, "control character"),
        ("skus", gzip.compress(b"sku\n" + b"A\n" * 999)[:-9], {}, "damaged"),
        ("skus", b"PK\x03\x04 not a workbook", {}, "damaged"),
        ("skus", "pack\n6\n", {}, "sku: no column holds it"),
        ("skus", "item,article\nA,B\n", {}, "could each be it"),
        ("skus", "sku\nA\n", {"columns": {"pak": "sku"}}, 'Did you mean "pack"'),
        ("skus", "sku\nA\n", {"columns": {"pack": "Case"}}, 'no column "Case"'),
        ("skus", "sku\nA\n", {"values": {"pack": "many"}}, 'pack: "many" is not a number'),
        ("skus", "sku,pack\nA,6\nB,6\nA,8\n", {}, 'A has "8" here, but "6" in row 2'),
        ("skus", "sku,markdown_rate\nA,30\n", {}, "not between 0% and 100%"),
        ("stores", "store,delivery_days\nS,Mon Fry\n", {}, "neither day names"),
        ("sales", "sku,store,date,units\nA,S,2024-02-30,1\n", {}, "not a date"),
        ("sales", "sku,store,date,units\nA,S,2024-02-03,\n", {}, '"units": is empty'),
    ],
)
def test_a_refusal_names_its_cause(home, table, content, options, cause):
    assert cause in refusal(table, content, **options)


def test_codes_that_the_catalogue_lacks_are_added_and_reported(any_home):
    assert load("stores", "store,dc\nS1,NORTH\nS2,\n").notes == ["1 new DC with no details: NORTH."]
    report = load("sales", "sku,store,date,units\nA,S1,2024-01-01,1\nA,S9,2024-01-01,1\n")
    assert report.notes == ["1 new SKU with no details: A.", "1 new store with no details: S9."]
    assert stored("stores", "store") == [("S1",), ("S2",), ("S9",)]


@pytest.mark.parametrize("table", ["listings", "sales"])
def test_a_dry_run_reports_but_stores_nothing(any_home, table):
    report = load(table, "sku,store,date,units\nA,S1,2024-01-01,1\n", dry_run=True)
    assert report.added == 1
    assert stored(table, "sku") == stored("skus", "sku") == []


def test_text_that_looks_like_a_formula_is_exported_as_text_and_imports_back(home):
    load("skus", 'sku,name,unit_cost\n-5,=SUM(A1),0.1\nB,"\'\'@x, ""y""",1e-7\n')
    exported = export("skus")
    assert stored("skus", "sku", "name") == [("'-5", "'=SUM(A1)"), ("B", "''@x, \"y\"")]
    assert load("skus", exported).added == 0
    assert export("skus") == exported
