"""The manual says what the product does."""

import re

import pytest

from app.catalog.reference import reference
from tests.support.needs import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"```python\n(.*?)```\n\n```text\n(.*?)```", re.DOTALL)


def test_the_field_reference_is_current():
    assert (ROOT / "docs" / "tables.md").read_text() == reference()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize(
    ("code", "printed"),
    [
        pytest.param(*example, id=page.name)
        for page in PAGES
        for example in EXAMPLE.findall(page.read_text())
    ],
)
def test_a_python_example_prints_the_text_below_it(code, printed, capsys):
    exec(code, {})
    assert capsys.readouterr().out == printed
