"""A crowd of clients on loopback, during imports and runs: `python -m benchmarks.crowd FOLDER`.

Each of 200 clients has a SKU of its own. For two minutes it reads, writes, uploads and drops
downloads, and checks that it reads what it last wrote. With TEST_POSTGRES_URL set, the same is
then done on PostgreSQL and Redis.
"""

import os
import random
import sys
import tempfile
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import numpy as np

from benchmarks.installation import Installation, generate
from tests.support import servers

CLIENTS, SECONDS, SKUS = 200, 120, 2000
_DAY = "2024-01-01"


class Client:
    """The numbers that it writes only rise, so a read below the last one it knows of is stale."""

    def __init__(self, number: int, signed_in: httpx.Client) -> None:
        self.link = servers.anonymous(str(signed_in.base_url))
        self.link.headers, self.link.cookies = signed_in.headers, signed_in.cookies
        self.link.timeout = httpx.Timeout(400)
        self.sku, self.random = f"crowd-{number}", random.Random(number)
        self.pack = self.units = self.uploaded = self.written = 0
        self.events, self.seconds = Counter[str](), defaultdict[str, list[float]](list)

    def work(self, until: float) -> None:
        acts = [self.read, self.page, self.write_sku, self.write_sale, self.upload, self.drop]
        while time.monotonic() < until:
            (act,) = self.random.choices(acts, [10, 2, 3, 3, 1, 1])
            start = time.monotonic()
            act()
            self.seconds[act.__name__].append(time.monotonic() - start)

    def read(self) -> None:
        if pack := self._stored("skus", "pack"):
            self.events["stale reads"] += pack[0] < self.pack
        if units := self._stored("sales", "units"):
            self.events["stale reads"] += units[0] < self.units

    def page(self) -> None:
        self._ok(self.link.get("/data/skus"))

    def write_sku(self) -> None:
        self.written += 1
        if self._ok(self.link.put("/api/v1/skus", json=[{"sku": self.sku, "pack": self.written}])):
            self.pack = self.written

    def write_sale(self) -> None:
        self.written += 1
        row = {"sku": self.sku, "store": "S", "date": _DAY, "grain": "day", "units": self.written}
        if self._ok(self.link.put("/api/v1/sales", json=[row])):
            self.units = self.written

    def upload(self) -> None:
        self.written += 1
        file = f"sku,store,date,grain,units\n{self.sku},S,{_DAY},day,{self.written}\n"
        if self._ok(self.link.post("/api/v1/imports/sales", files={"file": file.encode()})):
            self.uploaded = self.written

    def drop(self) -> None:
        with self.link.stream("GET", "/api/v1/listings?format=csv") as answer:
            if self._ok(answer):
                next(answer.iter_raw())

    def lost_writes(self) -> int:
        stored = self._stored("skus", "pack"), self._stored("sales", "units")
        return (stored[0] != [self.pack]) + (stored[1] != [max(self.units, self.uploaded)])

    def _stored(self, table: str, field: str) -> list[float]:
        """Return the value, with 0 for none, or nothing if the request was refused."""
        if not self._ok(answer := self.link.get(f"/api/v1/{table}", params={"sku": self.sku})):
            return []
        return [row[field] or 0 for row in answer.json()["items"]] or [0]

    def _ok(self, answer: httpx.Response) -> bool:
        self.events["requests"] += 1
        if not answer.is_success:
            stated = (
                answer.status_code == 503
                and b"othing" in answer.read()
                and "retry-after" in answer.headers
            )
            self.events["refusals" if stated else "errors"] += 1
        return answer.is_success


def crowd(chain: Path, home: Path, postgres: bool) -> bool:
    with Installation(home, postgres) as installation:
        installation.load(chain)
        with installation.serving(worker=True) as admin, ThreadPoolExecutor(CLIENTS) as pool:
            admin.timeout = httpx.Timeout(400)
            clients = [Client(number, admin) for number in range(CLIENTS)]
            until = time.monotonic() + SECONDS
            working = [pool.submit(client.work, until) for client in clients]
            _keep_busy(admin, chain, until)
            for each in working:
                each.result()
            servers.wait_until(lambda: not _jobs(admin).keys() & {"queued", "running"}, 900, 1)
            events = sum((client.events for client in clients), Counter())
            events["lost writes"] = sum(client.lost_writes() for client in clients)
            jobs = _jobs(admin)
    faults = {name: events[name] for name in ("errors", "stale reads", "lost writes")}
    print(f"{'PostgreSQL and Redis' if postgres else 'SQLite'}: {events['requests']:,} requests")
    print(f"  {events['refusals']} stated refusals; {faults}; jobs: {dict(jobs)}")
    for act in sorted({act for client in clients for act in client.seconds}):
        seconds = [each for client in clients for each in client.seconds[act]]
        print(
            f"  {act:<11}{len(seconds):6,}, median {np.median(seconds):5.1f} s, longest "
            f"{max(seconds):5.1f} s"
        )
    return not any(faults.values()) and jobs.keys() == {"done"}


def _keep_busy(admin: httpx.Client, chain: Path, until: float) -> None:
    """Keep an import of the chain's sales and a run of all its SKUs going."""
    file = {"file": (chain / "sales.csv").read_bytes()}
    starts = {"imports/sales": {"files": file}, "runs": {"json": {"study": "ship-packs"}}}
    going: dict[str, str] = {}
    while time.monotonic() < until:
        for route, body in starts.items():
            if route not in going or admin.get(going[route]).json()["status"] == "done":
                going[route] = admin.post(f"/api/v1/{route}", **body).headers["location"]
        time.sleep(1)


def _jobs(admin: httpx.Client) -> Counter[str]:
    lists = (admin.get(f"/api/v1/{kind}?limit=10000").json() for kind in ("imports", "runs"))
    return Counter(job["status"] for each in lists for job in each["items"])


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    generated, sound = generate(Path(sys.argv[1]), SKUS), []
    for on_postgres in [False, True][: 1 + ("TEST_POSTGRES_URL" in os.environ)]:
        with tempfile.TemporaryDirectory(dir=sys.argv[1]) as folder:
            sound.append(crowd(generated, Path(folder), on_postgres))
    sys.exit(not all(sound))
