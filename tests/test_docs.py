"""The manual names what the product has, and its links lead somewhere."""

import re

import pytest
from typer.main import get_command

from app.base.config import Config
from app.catalog.reference import reference
from app.cli import cli
from packwise.studies.registry import STUDIES
from tests.support.manual import DOCS, PAGES, prose
from tests.support.needs import ROOT

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def words_in_code(*pages):
    code = re.findall(r"`([^`]+)`", "".join(map(prose, pages)))
    return set(re.findall(r"[\w-]+", " ".join(code)))


def test_the_field_reference_is_current():
    assert (DOCS / "tables.md").read_text() == reference()


@each_page
def test_links_lead_to_a_file_and_to_one_heading_in_it(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / name if name else page
        assert target.exists()
        assert not anchor or anchors(target).count(anchor) == 1, f"{name}#{anchor}"


def test_the_readme_lists_every_page():
    listed = re.findall(r"\(docs/([\w-]+\.md)\)", prose(ROOT / "README.md").split("## Manual")[1])
    assert sorted(listed) == sorted(page.name for page in DOCS.glob("*.md"))


@each_page
def test_the_modules_and_files_that_a_page_tells_you_to_run_exist(page):
    modules = re.findall(r"python -m ((?:app|benchmarks)\.[\w.]+)", page.read_text())
    files = [f"{module.replace('.', '/')}.py" for module in modules]
    files += re.findall(r"\btests/[\w/]+\.\w+", page.read_text())
    assert [name for name in files if not (ROOT / name).exists()] == []


def test_the_options_named_in_passing_belong_to_their_command():
    spans = re.findall(r"`packwise ([^`]+)`", "".join(map(prose, PAGES)))
    assert spans
    for span in spans:
        command, words = get_command(cli), span.split()
        while words and hasattr(command, "commands"):
            command = command.commands[words.pop(0)]
        options = {option for parameter in command.params for option in parameter.opts}
        assert set(re.findall(r"--[\w-]+", span)) <= options, span


def test_every_command_and_variable_is_described():
    assert {*get_command(cli).commands, *STUDIES} <= words_in_code(DOCS / "commands.md")
    variables = {f"PACKWISE_{name.upper()}" for name in Config.model_fields}
    assert variables <= words_in_code(DOCS / "deployment.md")


@pytest.mark.parametrize("study", STUDIES.values(), ids=STUDIES)
def test_every_setting_and_result_table_of_a_study_is_described(study):
    names = {*study.settings.model_fields, *(table.name for table in study.tables)}
    assert names - words_in_code(*PAGES) == set()
