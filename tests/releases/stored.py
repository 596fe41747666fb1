"""Keep what this release stores, for later ones to open: `python -m tests.releases.stored`.

It writes a backup of a small generated installation, and what the API answered about it.
"""

import json
import lzma
import os
import tempfile
from pathlib import Path

from app.operations.backup import back_up
from packwise import __version__
from packwise.retail.tables import TABLES
from packwise.studies.registry import STUDIES
from tests.support.data import load, run_study, steady_sales
from tests.support.servers import connect, running_site

FOLDER = Path(__file__).parent

_FILES = {
    "dcs": "dc,name,picking_cost\nN,Nörd,0.3\n",
    "boxes": "box,max_weight_kg,boxes_per_pallet\nCrate,15,40\n",
    "stores": "store,dc,delivery_days,latitude,longitude\nS1,N,Mon Thu,41.1,-8.6\nS2,,,41.2,-8.6\n",
    "skus": """sku,name,department,supplier,category,unit_cost,price,pack,case_pack,shelf_life_days
001,Lettuce,Fresh,Greens,Salads,0.60,1.00,12,,7
SOAP,Hand soap,Home,Bright,Soap,0.50,0.90,2,8,
PAN,Frying pan,Home,Bright,,,20,4,,
""",
    "listings": "sku,store,min_display,shelf_capacity\nSOAP,S1,2,30\n",
    "stock": "sku,store,on_hand,next_delivery\nSOAP,S1,90,2024-08-01\nSOAP,S2,0,\n",
    "lanes": "from_store,to_store,cost\nS1,S2,2\n",
    # These make a block long enough to be compressed.
    "forecasts": "sku,store,date,units\n"
    + "".join(f"001,S{n},2024-01-{day:02},2.5\n" for n in range(1, 91) for day in (1, 8, 15)),
    "sales": steady_sales({"001": 4, "SOAP": 300}, days=210),
}
_TICKETS = "sku,store,date,units,ticket\nPAN,S1,2024-03-01,2,T1\nPAN,S1,2024-03-01,1,T2\n"
_SETTINGS = {"fresh": {"skus": ["001"], "dc_days": [1], "store_days": [2], "sweeps": ["pack"]}}


def fill(client):
    """Store some of everything, and return the API's paths that show it."""
    for table, content in _FILES.items():
        load(table, content)
    load("sales", _TICKETS)
    client.patch("/api/v1/costs", json={"picking_cost": 0.25}).raise_for_status()
    paths = [*TABLES, "costs", "imports", "runs", "decisions", "schedules", "changes"]
    for name in STUDIES:
        run = run_study(name, **_SETTINGS.get(name, {}))
        paths += [f"runs/{run.job.id}/tables/{table}" for table in run.tables]
        paths.append(f"runs/{run.job.id}/log")
    posts = {
        "decisions": {"sku": "SOAP", "pack": 6, "status": "agreed"},
        "schedules": {"study": "ship-packs", "cron": "30 2 * * *", "timezone": "Europe/Lisbon"},
    }
    for path, body in posts.items():
        client.post(f"/api/v1/{path}", json=body).raise_for_status()
    return [f"/api/v1/{path}" + "?limit=10000" * (path != "costs") for path in paths]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(PACKWISE_HOME=home, PACKWISE_DATABASE_URL="", PACKWISE_BROKER_URL="")
        with running_site() as url, connect(url) as client:
            answers = {path: client.get(path).raise_for_status().json() for path in fill(client)}
            kept = {"authorization": client.headers["authorization"], "answers": answers}
        back_up(backup := Path(home) / "backup")
        for suffix, data in (("db", backup.read_bytes()), ("json", json.dumps(kept).encode())):
            with lzma.open(FOLDER / f"{__version__}.{suffix}.xz", "xb") as file:
                file.write(data)
