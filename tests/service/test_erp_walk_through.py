import os
import shutil
import subprocess

from app.negotiation import deciding
from app.negotiation.terms import NewDecision
from tests.support.commands import in_process
from tests.support.data import SALES, SKUS, load
from tests.support.manual import DOCS, blocks
from tests.support.needs import need


def test_the_manuals_nightly_cycle_works_and_can_be_repeated(service, tmp_path):
    need(shutil.which("curl") and shutil.which("jq"), "curl and jq")
    load("skus", SKUS)
    deciding.decide(NewDecision(sku="SOAP", status="agreed", pack=12))
    (tmp_path / "sales.csv").write_text(SALES)
    create, *steps = blocks(DOCS / "api.md", "sh")
    (token,) = in_process(create.removeprefix("packwise ")).splitlines()
    script = "".join(steps)
    variables = os.environ | {"TOKEN": token, "PACKWISE": service, "no_proxy": "*"}
    command = ["bash", "-euo", "pipefail", "-c", script + 'echo; echo "run $run"']
    first, second = (
        subprocess.check_output(command, cwd=tmp_path, env=variables, text=True) for _ in range(2)
    )
    assert "\nMILK\n" in first
    assert '"SOAP",12,' in first
    assert "null" not in first.splitlines()
    assert first.splitlines()[-1] == second.splitlines()[-1]
    assert (tmp_path / "recommendations.csv").read_text().count("\n") == 3
