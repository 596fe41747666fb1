import csv
import json
import re
import shlex
import subprocess
import sys

import pytest

from packwise.base.errors import PackwiseError
from packwise.studies.registry import STUDIES
from tests.support.commands import in_process
from tests.support.data import SALES, SKUS, load_small_chain, stored
from tests.support.needs import shared_data
from tests.support.servers import PACKWISE


def packwise(line, cwd=None, check=True):
    done = subprocess.run([*PACKWISE, *shlex.split(line)], cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0 or not check, done.stderr
    return done


def test_from_files_to_an_answer_with_no_server(home, tmp_path):
    (tmp_path / "skus.csv").write_text(SKUS)
    (tmp_path / "sales.csv").write_text(SALES.replace("units", "Sold"))
    (tmp_path / "settings.json").write_text('{"method": "formula", "picking_cost": 9}')
    packwise("import skus skus.csv --set flow=cross_dock", tmp_path)
    packwise("import sales sales.csv --map units=Sold", tmp_path)
    assert re.search(r"pallet_cost +7 +Transport", packwise("costs --set pallet_cost=7").stdout)
    assert "MILK,Whole milk,Fresh" in packwise("export skus").stdout
    done = packwise(
        "run ship-packs --sku SOAP --settings settings.json --set picking_cost=1 --json -o a.xlsx",
        tmp_path,
    )
    result = json.loads(done.stdout)
    assert list(result) == ["summary", "tables"]
    assert result["tables"]["recommendations"][0]["current_picking"] == pytest.approx(2 * 546)
    assert (tmp_path / "a.xlsx").read_bytes().startswith(b"PK")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("import skus missing.csv", "missing.csv"),
        ("export sku", 'Did you mean "skus"'),
        ("run ship-packs --set tolerance", "NAME=VALUE"),
        ("run ship-packs --settings missing.json", "missing.json"),
        ("run ship-packs -o no/folder.xlsx", "Cannot write"),
    ],
)
def test_a_failure_names_its_cause_with_no_traceback(home, tmp_path, line, cause):
    load_small_chain()
    done = packwise(line, tmp_path, check=False)
    assert (done.returncode, done.stdout) == (1, "")
    assert cause in done.stderr
    assert "Traceback" not in done.stderr


def test_a_run_says_why_it_skipped_and_its_results_can_be_read_later(home, tmp_path):
    load_small_chain()
    printed = in_process("run ship-packs --name First")
    number = re.match(r"Run (\d+): Change the pack of 2", printed)[1]
    assert re.search(r"Skipped 1: .*unit cost", printed)
    assert re.search(r"recommendations +2 ", printed)
    assert "store_packs" not in printed
    assert in_process("results").startswith(f"{number}\tship-packs\tdone\tFirst\tChange")
    assert in_process(f"results {number} -o {tmp_path / 'a.xlsx'}") == printed
    assert (tmp_path / "a.xlsx").read_bytes().startswith(b"PK")
    skipped = csv.DictReader(in_process(f"results {number} skipped").splitlines())
    assert [row["sku"] for row in skipped] == ["PAN"]
    for line, cause in [
        (f"results {number} skiped", 'Did you mean "skipped"'),
        (f"results {number} skipped --json", "a whole run"),
        ("results --json", "name its number"),
        ("results 99", "99"),
        ("run ship-packs -o packs.csv", "ends in .xlsx"),
    ]:
        with pytest.raises(PackwiseError, match=cause):
            in_process(line)


def test_studies_lists_each_study_and_defaults_that_can_be_typed_back(home):
    assert [line.split()[0] for line in in_process("studies").splitlines()] == list(STUDIES)
    assert "Choices: replay, formula." in in_process("studies ship-packs")
    for name, study in STUDIES.items():
        listed = re.findall(r"^  (\w+)=(.*)", in_process(f"studies {name}"), re.MULTILINE)
        assert [setting for setting, _ in listed] == list(study.settings.model_fields)
        typed = study.settings.parse({setting: json.loads(text) for setting, text in listed})
        assert typed.model_dump() == study.settings().model_dump()


def test_costs_marks_every_guess_until_it_is_set(home):
    printed = in_process("costs --set sorting_minutes=6")
    marked = re.findall(r"^(\w+) .*\(placeholder\)", printed, re.MULTILINE)
    assert {"picking_cost", "hourly_labour_cost"} <= set(marked)
    assert not {"sorting_minutes", "currency"} & set(marked)


def test_help_imports_no_numerical_library():
    command = [sys.executable, "-X", "importtime", "-m", "app", "--help"]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "typer" in imported
    assert not any(name in imported for name in ("numpy", "pandas", "pyarrow", "numba"))


def test_every_sku_that_the_iowa_chain_sold_is_recommended_or_skipped(home):
    iowa = shared_data("iowa")
    packwise(
        "import skus products.csv --map 'sku=Item Number' --map 'name=Item Description' "
        "--map 'supplier=Vendor Name' --map 'category=Category Name' --map pack=Pack "
        "--map 'unit_cost=State Bottle Retail'",
        iowa,
    )
    packwise("import stores stores.csv", iowa)
    packwise(
        "import sales sales.csv.gz --grain week --map 'sku=Item Number' "
        "--map 'store=Store Number' --map date=Date --map 'units=Bottles Sold'",
        iowa,
    )
    tables = json.loads(packwise("run ship-packs --json").stdout)["tables"]
    answered = tables["recommendations"] + tables["skipped"]
    assert sorted((row["sku"],) for row in answered) == stored("skus", "sku")
    assert sum(row.get("reason") != "No sales in the period" for row in answered) == 3899
