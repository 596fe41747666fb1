"""The manual's examples work as printed. tests/service runs its curl examples."""

import re
import shlex
from pathlib import Path

import pytest
from typer.main import get_command

from app.cli import cli
from packwise.studies.registry import STUDIES
from tests.support.commands import in_process
from tests.support.data import load, load_small_chain, steady_sales
from tests.support.frames import retailer_of_the_home
from tests.support.manual import DOCS, PAGES, blocks

ENDLESS = ("demo", "serve", "worker", "scheduler")
PRINTING = re.compile(r"```python\n(.*?)```\n\n```text\n(.*?)```", re.DOTALL)

SALES = steady_sales({"LETTUCE": 4, "YOGHURT": 2, "SOAP": 3}, days=112)
CHAIN = {
    "skus": """sku,supplier,category,unit_cost,price,pack,shelf_life_days
LETTUCE,Greens,Salads,0.60,1.00,12,7
YOGHURT,Meadow Dairy,Yoghurt,0.40,0.70,24,21
SOAP,Bright,Soap,0.50,0.90,2,
""",
    "stores": "store,latitude,longitude\nS1,41.1,-8.6\nS2,41.2,-8.6\n",
    "stock": "sku,store,on_hand\nSOAP,S1,90\nSOAP,S2,0\n",
    "sales": SALES,
}
FILES = {
    "products.csv": "Item,Case size,Cost,Supplier\nYOGHURT,24,0.40,Meadow Dairy\n",
    "stores.csv": CHAIN["stores"],
    "sales.csv": SALES,
    "invoices.csv": SALES.replace("units", "Bottles Sold"),
}


def commands(page):
    """Return the arguments of each `packwise` line, without comments and redirections."""
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    found = (line.partition(" > ")[0] for line in lines if line.startswith("packwise "))
    return [shlex.split(line, comments=True)[1:] for line in found]


@pytest.mark.parametrize("page", list(filter(commands, PAGES)), ids=lambda page: page.name)
def test_a_pages_commands_work_in_order(page, home, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in FILES.items():
        Path(name).write_text(content)
    if ["import", "skus"] not in [words[:2] for words in commands(page)]:
        for table, content in CHAIN.items():
            load(table, content)
    for words in commands(page):
        if words[0] in ENDLESS:
            get_command(cli).commands[words[0]].make_context(words[0], words[1:])
            continue
        printed = in_process(shlex.join(words))
        if words[0] == "run":
            assert re.match(r"Run \d+: (?!No SKU)", printed), printed
        if "-o" in words:
            assert Path(words[words.index("-o") + 1]).read_bytes().startswith(b"PK")


@pytest.mark.parametrize(
    ("code", "printed"),
    [
        pytest.param(*example, id=page.name)
        for page in PAGES
        for example in PRINTING.findall(page.read_text())
    ],
)
def test_a_python_example_prints_the_text_below_it(code, printed, capsys):
    exec(code, {})
    assert capsys.readouterr().out == printed


def test_only_the_example_study_shows_no_output():
    for page in PAGES:
        silent = len(blocks(page, "python")) - len(PRINTING.findall(page.read_text()))
        assert silent == (page.name == "adding-a-study.md"), page.name


def test_the_example_study_gets_a_command_a_form_routes_and_a_page(client, monkeypatch):
    page, module = DOCS / "adding-a-study.md", {}
    exec(*blocks(page, "python"), module)
    (study,) = module["STUDIES"]
    monkeypatch.setitem(STUDIES, study.name, study)
    load_small_chain()
    headline = "The top 1 sold 2,184 units"
    assert in_process("run best-sellers --set top=1").startswith(f"Run 3: {headline}")
    assert all(text in client.get("/runs/3").text for text in (headline, "SOAP"))
    assert client.get("/api/v1/runs/3/tables/sold").json()["items"] == [
        {"sku": "SOAP", "units": 2184}
    ]
    assert "Length of the list" in client.get(f"/runs/new?study={study.name}").text
    assert retailer_of_the_home().run(study.name, top=1).headline.startswith(headline)
