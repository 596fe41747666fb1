import re
import subprocess
import sys
from pathlib import Path

from tests.support.data import load_small_chain, run_study


def test_schemathesis_finds_no_server_error(any_home, client, site, tmp_path):
    load_small_chain()
    run_study()
    command = [
        Path(sys.executable).with_name("schemathesis"),
        *("run", f"{site}/openapi.json", "--checks", "not_a_server_error"),
        *("--header", f"Authorization: {client.headers['authorization']}"),
        *("--phases", "examples,fuzzing", "--max-examples", "12", "--seed", "1"),
        *("--generation-database", "none", "--no-shrink", "--suppress-health-check", "all"),
    ]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-6000:]
    assert int(re.search(r"(\d+) generated", done.stdout)[1]) > 300


def test_the_api_reference_loads_nothing_from_elsewhere(client):
    addresses = re.findall(r'(?:src|href)="([^"#]+)"', client.get("/docs").text)
    assert addresses
    assert all(url.startswith("/") and client.get(url).status_code == 200 for url in addresses)
