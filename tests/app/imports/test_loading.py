import gzip

import pytest

from app.data.blanks import blank
from app.imports.headers import likely_columns
from packwise.base.errors import InvalidInputError
from packwise.retail.tables import TABLES
from packwise.retail.usual_names import USUAL_NAMES
from tests.app.imports.samples import sheet_of
from tests.support.data import export, load, stored
from tests.support.needs import shared_data


def refusal(*arguments, **options):
    with pytest.raises(InvalidInputError) as refused:
        load(*arguments, **options)
    return str(refused.value)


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


def test_every_table_imports_back_from_its_export_unchanged(home):
    samples = {
        "skus": "sku,name,price,repacked,markdown_rate\n'Total,'Sum,1.234,yes,5%\nZ,\"a,\nb\",,,\n",
        "stores": 'store,dc,delivery_days,longitude\nS,N,3,-8.125\n"T, ""2""",,,\n',
        "dcs": "dc,picking_cost\nN,0.125\n'Total,1\n",
        "listings": "sku,store,price\nZ,S,1.000\n",
        "sales": "sku,store,date,units,ticket\nZ,S,2024-W01,1.234,1\nZ,S,2024-02-01,2,\n",
        "forecasts": "sku,store,date,units\nZ,S,2024-01-01,0.1\n",
        "availability": "sku,store,date,in_stock\nZ,S,2024-W01,no\nZ,S,2024-02-01,12.5%\n",
        "promotions": "sku,store,start,kind,discount\nZ,,2024-01-02,=2,5%\n,S,2024-01-02,,\n",
        "stock": "sku,store,on_hand,next_delivery\nZ,S,-2,2024-01-02\n",
        "deliveries": "store,department,delivery_weeks,first_delivery\nS,=D,2,2024-01-03\n",
        "closures": "store,start,end\nS,2024-01-02,2024-01-03\n,2024-01-02,\n",
        "bundles": "sku,component,units\n'Total,Z,0.125\n",
        "lanes": "from_store,to_store,cost\nS,U,1e3\n",
        "boxes": "box,length_cm\n'=B,10\n",
    }
    load("skus", "sku,department\nZ,=D\n")
    for table in TABLES:
        load(table, samples[table])
        exported = export(table)
        report = load(table, exported)
        assert (report.added, report.unchanged, report.notes) == (0, report.rows, []), table
        assert export(table) == exported
    assert stored("dcs", "dc") == [("N",), ("'Total",)]


@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
def test_a_template_has_the_tables_fields_and_no_name_fits_two_of_them(table):
    headers = sheet_of(table.name, blank(table, "xlsx")).headers
    assert blank(table, "csv").decode() == ",".join(headers) + "\n"
    assert set(table.keys) <= set(headers) <= set(table.by_name)
    for field in table.fields:
        names = [field.name, field.label, *field.aliases, *USUAL_NAMES.get(field.name, ())]
        assert [each.name for each in table.fields if likely_columns(each, names)] == [field.name]


def test_repeats_that_agree_are_merged_and_those_that_conflict_are_all_named(home):
    content = "sku,Pack\nA,6\nB,4\nA,6.0\nB,8\nC,x\n"
    assert refusal("skus", content).splitlines() == [
        'Row 3, column "Pack": B has "4" here, but "8" in row 5',
        'Row 5, column "Pack": B has "8" here, but "4" in row 3',
        'Row 6, column "Pack": "x" is not a number such as 1234.5',
    ]
    report = load("skus", content, skip_faulty=True)
    assert (report.skipped, stored("skus", "sku", "pack")) == (3, [("A", "6")])


def test_leaving_rows_out_does_not_settle_an_unclear_column(home):
    assert "could be" in refusal("skus", "sku;price\nA;1\nB;1,234\n", skip_faulty=True)


def test_codes_and_names_that_look_like_known_ones_are_pointed_out(home):
    load("skus", "sku,supplier\n00123,Acme\n")
    zeros, spelling = load("skus", "sku,supplier\n123,ACME.\n").notes
    assert ("123 and 00123" in zeros, '"ACME." and "Acme"' in spelling) == (True, True)


def test_published_files_load_as_they_are(home):
    def content(name):
        return shared_data(name).read_bytes()

    assert load("skus", content("frat/product-lookup-table.csv")).added == 58
    stores = content("frat/store-lookup-table.csv")
    assert load("stores", stores).added == 77
    assert "4503 has" in refusal("stores", stores, columns={"name": "SEG_VALUE_NAME"})
    tickets = content("online-retail/tickets.csv.gz")
    assert load("sales", tickets, values={"store": "WEB"}).rows == 541_909
