"""However a table was saved, it reads the same, or the refusal names the cause."""

import csv
import gzip
import io
import unicodedata
from datetime import date, datetime
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from app.imports.code_lists import read_sku_codes
from packwise.base.errors import InvalidInputError
from tests.app.imports.samples import edited, ods, read, refused, sheet_of, workbook, zipped

HEADER = ["sku", "store", "date", "units"]
CELLS = [
    ["00123", "Évora", date(2024, 1, 2), 2.5],
    ["NA", 7, date(2024, 1, 15), 1200],
    ["1E5", 7, date(2024, 2, 3), -3],
]
CLEAN = "".join(",".join(map(str, row)) + "\n" for row in [HEADER, *CELLS])
BODY = CLEAN.partition("\n")[2]
SALES = {
    "sku": ["00123", "NA", "1E5"],
    "store": ["Évora", "7", "7"],
    "date": ["2024-01-02", "2024-01-15", "2024-02-03"],
    "units": [2.5, 1200, -3],
}


def parquet(**columns):
    file = io.BytesIO()
    pyarrow.parquet.write_table(pa.table(columns), file)
    return file.getvalue()


SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "Windows code page": CLEAN.encode("cp1252"),
    "separate accents": unicodedata.normalize("NFD", CLEAN),
    "bars": CLEAN.replace(",", "|"),
    "decimal commas": CLEAN.replace(",", ";").replace("2.5", "2,5").replace("1200", "1.200"),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "mixed line ends, and no last": CLEAN.replace("\n", "\r\n", 2).rstrip(),
    "spaces before quotes": CLEAN.replace(",Évora,", ', "Évora",'),
    "codes as formulas": CLEAN.replace("00123", '="00123"'),
    "title rows": 'Weekly sales\n\nStore:,all\n"Made on Monday, at 9"\n' + CLEAN,
    "groups above the header": "Product,,Sales,\n" + CLEAN,
    "units under the header": CLEAN.replace("\n", "\n,,,pcs\n", 1),
    "a dash under the header": CLEAN.replace("\n", "\n,,,-\n", 1),
    "empty rows and columns": "".join(f",{line},,\n,,\n  \n" for line in CLEAN.splitlines()),
    "rows that end in a separator": "sku,store,date,units\n" + BODY.replace("\n", ",\n"),
    "header on every page": CLEAN.replace("NA,", "sku,store,date,units\nNA,"),
    "totals and a footnote": CLEAN + "Grand Total:,,,1199.5\n\nEnd of report\n",
    "short totals row": CLEAN + "TOTAL,1199.5\n",
    "usual names": "Item No., SHOP ,Sales Date,Qty (pcs)\n" + BODY,
    "Portuguese": "Código do Artigo,Loja,Data,Quantidade\n" + BODY,
    "Spanish": "Artículo,Tienda,Fecha,Cantidad\n" + BODY,
    "German": "Artikelnummer,Filiale,Datum,Menge\n" + BODY,
    "French": "Code article,Magasin,Jour,Quantité\n" + BODY,
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped({"out/sales.csv": CLEAN, "__MACOSX/._sales.csv": "\0"}),
    "XLSX": workbook([], [None, "Sales"], *([None, *row] for row in [HEADER, *CELLS, ["Total"]])),
    "XLSX in zip": zipped({"a.xlsx": workbook(Notes=[["Read me"]], Data=[HEADER, *CELLS])}),
    "XLS": Path(__file__).with_name("sales.xls").read_bytes(),
    "ODS": ods([HEADER, *CELLS]),
    "Parquet": parquet(**SALES | {"date": [datetime.fromisoformat(d) for d in SALES["date"]]}),
    "dates as columns": "sku,store,02/01/2024,15/01/2024,03/02/2024,Total\n"
    "00123,Évora,2.5,,,2.5\nNA,7,,1200,,1200\n1E5,7,,,-3,-3\nTotal,,2.5,1200,-3,1199.5\n",
}


@pytest.mark.parametrize("way", SAVED)
def test_a_file_reads_the_same_however_it_was_saved(way):
    assert read("sales", SAVED[way]) == SALES


def test_what_was_skipped_or_judged_is_reported():
    sheet = sheet_of("sales", f"Sales\n{CLEAN}Total,,,1199.5\n".encode("cp1252"))
    notes = " ".join(sheet.notes)
    assert 'read as Western European (Windows-1252): "Évora"' in notes
    assert 'Skipped row 6, "Total", as a totals row' in notes
    assert (sheet.header_row, sheet.rows.tolist()) == (2, [3, 4, 5])


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Pão de forma", "CRÈME BRÛLÉE", "Größe", "Nº 5 à 2 €"]),
        ("cp1250", ["Masło extra", "Żubrówka", "Mąka pszenna"]),
        ("cp1254", ["Şeker", "Ayçiçek yağı", "Fındık"]),  # noqa: RUF001
        ("cp1251", ["Молоко", "Хлеб белый", "Масло сливочное", "Москва"]),
    ],
)
def test_a_code_page_is_told_from_the_words(encoding, names):
    content = "sku;name\n" + "".join(f"{at};{name}\n" for at, name in enumerate(names))
    assert read("skus", content.encode(encoding))["name"] == names


def test_an_unclear_code_page_is_refused_until_it_is_chosen():
    content = "sku,name\nA,白面包\nB,牛奶\n".encode("gbk")
    assert "--encoding gbk" in refused("skus", content)
    assert read("skus", content, encoding="gbk")["name"] == ["白面包", "牛奶"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("sku,name\nA,Pão\nB,".encode() + b"P\xe3o\n", "Row 3: is not UTF-8 text, unlike the rest"),
        ('sku,name\nA,"5 inch\nB,Bean\n', "Row 2: has a quote"),
        ('sku,name\nA,"5 inch\nB,6" pan\nC,x\n', "Row 2: has a quote"),
        ("sku,price\nA,1,50\nB,2,50\n", "Row 2: has 3 cells where the header has 2"),
        ("sku,name,pack\nA,Apple,6\nB,12\nC,Corn,4\n", "Row 3: has 2 cells"),
        ("sku,pack,pack\nA,6,8\n", '"pack" (#2) and "pack" (#3) could each be it'),
        ("sku\n5.6E+12\n", "a spreadsheet has rounded"),
        ("sku;name\n5,60123E+12;x\n", "a spreadsheet has rounded"),
        ("sku,name\nA,#N/A\n", "is a spreadsheet's error"),
        ("<html><table>", "Save it as XLSX or CSV"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\xff\0", "is not a table"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        (b"PAR1 and nothing else", "damaged"),
        (zipped({"a.csv": "sku\nA", "b.csv": "sku\nB"}), "--sheet NAME) from: a.csv, b.csv"),
        (workbook(["sku"], [12345678901234567.0]), "a spreadsheet has rounded"),
        (workbook(["sku"], [date(2024, 3, 1)]), "is a date cell"),
    ],
    ids=lambda value: value if isinstance(value, str) else "file",
)
def test_what_could_be_misread_is_refused(content, cause):
    assert cause in refused("skus", content)


@pytest.mark.parametrize(
    ("cell", "shown"),
    [
        (b'<c r="B2" t="e"><f>1/0</f><v>#DIV/0!</v></c>', "#DIV/0!"),
        (b'<c r="B2"><f>1+1</f><v></v></c>', "#UNCALCULATED!"),
    ],
)
def test_a_formula_with_no_result_does_not_clear_a_value(cell, shown):
    book = edited(workbook(["sku", "price"], ["A", 5]), b'<c r="B2"><v>5</v></c>', cell)
    assert f'Row 2, column "price": "{shown}"' in refused("skus", book)


def test_a_workbooks_own_numbers_are_certain():
    book = workbook(["sku", "price", "repacked"], [5601234567890, 1.234, True], [7, "2,5", 0])
    assert read("skus", book) == {
        "sku": ["5601234567890", "7"],
        "price": [1.234, 2.5],
        "repacked": [True, False],
    }
    assert read("skus", parquet(sku=[5601234567890.0, 7.0], price=[1.234, None])) == {
        "sku": ["5601234567890", "7"],
        "price": [1.234, None],
    }


def test_a_merged_cell_holds_for_each_of_its_rows():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_column("B3", ["sku", "A", "B"])
        sheet.write("C3", "supplier")
        sheet.merge_range("C4:C5", "Acme")
    assert read("skus", file.getvalue())["supplier"] == ["Acme", "Acme"]
    assert sheet_of("skus", file.getvalue()).rows.tolist() == [4, 5]


def test_a_sheet_is_chosen_by_its_name_or_by_the_user():
    sheets = {"Old": [["sku"], ["A"]], "New": [["sku"], ["B"]]}
    assert "--sheet NAME) from: Old, New" in refused("skus", workbook(**sheets))
    assert read("skus", workbook(**sheets), sheet="new") == {"sku": ["B"]}
    assert read("skus", workbook(**sheets, SKUs=[["sku"], ["C"]])) == {"sku": ["C"]}


def test_a_unit_in_a_header_is_converted_or_else_the_column_is_not_guessed():
    content = (
        "sku;Weight (g);length_mm;Shelf life in weeks;Markdown %;Pack (cases)\nA;250;85;2;30;4\n"
    )
    assert read("skus", content) == {
        "sku": ["A"],
        "unit_weight_kg": [0.25],
        "unit_length_cm": [8.5],
        "shelf_life_days": [14],
        "markdown_rate": [0.3],
    }
    assert read("skus", workbook(["sku", "Markdown (%)"], ["A", 0.3]))["markdown_rate"] == [0.3]


def test_a_case_pack_is_the_pack_unless_there_is_a_smaller_one():
    assert read("skus", "UPC,Case Pack\nA,12\n") == {"sku": ["A"], "pack": [12]}
    assert read("skus", "sku,case_pack\nA,12\n") == {"sku": ["A"], "case_pack": [12]}
    assert read("skus", "sku,Case Pack,Pack\nA,12,6\n")["case_pack"] == [12]


def test_a_column_can_be_chosen_by_its_place():
    assert read("skus", "sku,pack,pack\nA,6,8\n", columns={"pack": "#3"})["pack"] == [8]


def test_a_product_called_total_is_not_a_totals_row():
    assert read("skus", "sku,name,pack\nA,Apple,6\n12,Total,6\n")["name"] == ["Apple", "Total"]


def test_a_sample_reads_only_the_start_of_a_large_file():
    text = "sku,name\n" + "".join(f'{at},"Pão\n{at}"\n' for at in range(120_000))
    book = workbook(["sku"], *([at] for at in range(40_000)))
    for content in (text.encode("utf-16"), gzip.compress(text.encode(), 1), book):
        sheet = sheet_of("skus", content, sample=True)
        assert (sheet.cells(1)[0], 200 < len(sheet.rows) < 100_000) == ("1", True)


@pytest.mark.parametrize(
    "content",
    ["00123\r\n\r\nNA".encode("utf-16"), b"My list\n\nName;Artikel\nx;00123\ny;\nz;NA\n"],
)
def test_a_list_of_skus_goes_through_the_same_reader(content):
    assert read_sku_codes(io.BytesIO(content)) == ["00123", "NA"]
    with pytest.raises(InvalidInputError, match="rounded"):
        read_sku_codes(io.BytesIO(b"5.6E+12\n"))


@given(
    st.lists(st.text('ab ,;|\t"\né', max_size=9).map("x{}y".format), min_size=1, max_size=6),
    st.sampled_from(",;\t|"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_whatever_a_csv_writer_wrote_is_read_back(names, separator, quoting):
    file = io.StringIO()
    writer = csv.writer(file, delimiter=separator, quoting=quoting)
    writer.writerows([("sku", "name"), *enumerate(names)])
    assert read("skus", file.getvalue())["name"] == names
