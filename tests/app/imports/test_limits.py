import gzip
import subprocess
import sys
import zipfile

import pytest

from app.web import limits
from packwise.base.errors import InvalidInputError
from packwise.studies import scope
from tests.app.imports.samples import edited, ods, refused, workbook
from tests.support.data import load, load_small_chain, run_study
from tests.support.needs import ROOT
from tests.support.servers import anonymous

READ_UNDER_A_CAP = """
import resource, sys
from pathlib import Path
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
from packwise.base.errors import InvalidInputError
from app.imports.files import read_sheet
for path in sorted(Path(sys.argv[1]).iterdir()):
    try:
        read_sheet(path)
    except InvalidInputError as error:
        print(path.name, error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
def test_files_made_to_exhaust_memory_are_refused_under_a_cap_of_1_gb(tmp_path):
    megabyte, book = b"A,1\n" * 2**18, workbook(["sku", "pack"], ["A", 6])
    with (
        zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive,
        archive.open("sales.csv", "w") as member,
    ):
        member.writelines([megabyte] * 64)
    (tmp_path / "b.gz").write_bytes(gzip.compress(megabyte) * 5000)
    (tmp_path / "c.xlsx").write_bytes(edited(book, b'"A1:B2"', b'"A1:BDWGN2"'))
    (tmp_path / "d.xlsx").write_bytes(edited(book, b'r="B2"', b'r="BDWGN2"'))
    (tmp_path / "e.xlsx").write_bytes(edited(book, b'r="B2"', b'r="XFD1048576"'))
    (tmp_path / "f.xlsx").write_bytes(edited(book, b'r="B2"', b'r="CV900000"'))
    (tmp_path / "g.ods").write_bytes(ods([["sku"]], 'table:number-columns-repeated="1000000"'))
    command = [sys.executable, "-c", READ_UNDER_A_CAP, tmp_path]
    lines = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    causes = ["200 times its size"] * 2 + [
        "1,000,000 columns",
        "columns",
        "cells",
        "cells",
        "columns",
    ]
    for line, cause in zip(lines.splitlines(), causes, strict=True):
        assert ("too large" in line, cause in line) == (True, True), line


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("sku" + ",x" * 5000 + "\nA\n", "5,001 columns, and the limit is 5,000"),
        ("sku,x\nA," + "x" * 40_000, 'Row 2, column "x": has over 32,767 characters'),
        ("sku,x\nA," + "x" * 3_000_000, "a row of over 1 MB"),
        ("sku" + ",x" * 999 + "\n" * 40_000, "too many empty lines"),
    ],
    ids=["columns", "cell", "row", "empty lines"],
)
def test_a_file_past_a_limit_is_refused(content, cause):
    assert cause in refused("skus", content)


def test_a_mistyped_year_is_refused_or_pointed_out(home):
    lines = "sku,store,date,units\nA,S,{}-01-01,1\nA,S,2094-01-02,1\n"
    with pytest.raises(InvalidInputError, match=r"Row 3: has 2 Jan 2094.*30 years"):
        load("sales", lines.format(2024))
    assert "in the future" in load("sales", lines.format(2094)).notes[0]


def test_a_request_past_its_limit_is_refused_whether_or_not_it_says_so(client, site, monkeypatch):
    monkeypatch.setattr(limits, "BODY_BYTES", 1000)
    monkeypatch.setattr(limits, "JSON_CONTAINERS", 10)
    json = {"content-type": "application/json"}
    for content in (b" " * 1001, iter([b" " * 600] * 2), b"[" + b"{}," * 10 + b"{}]"):
        response = client.put("/api/v1/skus", content=content, headers=json)
        assert (response.status_code, response.json()["status"]) == (413, 413)
    assert client.post("/data/skus/edit", data={"sku": "A" * 1000}).status_code == 413
    assert client.post("/api/v1/imports/skus", files={"file": b"A" * 2000}).status_code == 202
    monkeypatch.setattr(limits, "VISITOR_BODY_BYTES", 10)
    with anonymous(site) as visitor:
        assert visitor.post("/sign-in", data={"email": "a@example.com"}).status_code == 413


def test_a_run_too_large_to_finish_is_refused(home, monkeypatch):
    load_small_chain()
    monkeypatch.setattr(scope, "_MOST_SKU_STORE_DAYS", 2000)
    with pytest.raises(InvalidInputError, match="3 SKUs × 2 stores × 364 days is over the limit"):
        run_study()
