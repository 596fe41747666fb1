"""An installation of real processes, loaded with a generated chain. Needs Linux."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import httpx

from benchmarks.chain import TABLES
from tests.support import homes, servers


@dataclass(frozen=True)
class Run:
    """`seconds` go from the request to the end."""

    id: int
    summary: dict[str, object]
    seconds: float
    workers: int

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s on {self.workers}"


def generate(folder: Path, skus: int) -> Path:
    """Write a chain, unless it is there, in a process that takes its memory away with it."""
    if not (done := folder / f"chain-{skus}" / "lines").exists():
        command = [sys.executable, "-m", "benchmarks.chain", done.parent, str(skus)]
        done.write_bytes(subprocess.check_output(command))
    print(done.read_text(), end="", flush=True)
    return done.parent


class Installation(ExitStack):
    """On SQLite and the embedded broker, or else on TEST_POSTGRES_URL and a Redis of its own.

    `peaks` holds the most memory that each kind of process has taken, in GB, once it has ended.
    """

    def __init__(self, home: Path, postgres: bool = False) -> None:
        super().__init__()
        home.mkdir(exist_ok=True)
        self.home, self.peaks = home, dict[str, float]()
        self.settings = {"HOME": str(home), "DATABASE_URL": "", "BROKER_URL": ""}
        if postgres:
            port = str(servers.free_port())
            redis = ["redis-server", "--bind", "127.0.0.1", "--port", port, "--save", ""]
            self.enter_context(servers.running(redis, home / "redis.log", cwd=home))
            self.settings["DATABASE_URL"] = self.enter_context(homes.postgres_database())
            self.settings["BROKER_URL"] = f"redis://127.0.0.1:{port}/0"

    def load(self, chain: Path) -> dict[str, float]:
        """Import each table with the command, and return the seconds that each took."""
        seconds = {}
        for table in TABLES:
            start = time.perf_counter()
            command = ["app", "import", table, str(chain / f"{table}.csv")]
            with self._process(f"import {table}", *command, stop=False):
                pass
            seconds[table] = time.perf_counter() - start
        return seconds

    @contextmanager
    def serving(self, worker: bool = False) -> Iterator[httpx.Client]:
        """Yield a client that is signed in as an admin."""
        command = ["app", "serve", "--port", "0", *["--no-worker"] * (not worker)]
        with self._process("server", *command) as process:
            self.url = servers.announced_url(process, self.home / "server.log")
            with self.connect() as client:
                yield client

    def connect(self, *departments: str) -> httpx.Client:
        self._choose()
        return servers.connect(self.url, "planner" if departments else "admin", departments)

    def run(
        self, client: httpx.Client, workers: int, study: str = "ship-packs", **warm_up: object
    ) -> Run:
        """Run a study on every SKU with its defaults, once the workers have warmed up."""
        with self._process("worker", "worker", WORKER_PROCESSES=str(workers)):
            few = {"skus": ["1000000", "1000001"], **warm_up}
            for path in [_start(client, study, few) for _ in range(2 * workers)]:
                _finished(client, path)
            run = _finished(client, _start(client, study, {}))
        asked, ended = (datetime.fromisoformat(run[name]) for name in ("created_at", "finished_at"))
        seconds = (ended - asked).total_seconds()
        return Run(run["id"], run["summary"], seconds, workers)

    def _choose(self, **more: str) -> None:
        os.environ.update({f"PACKWISE_{k}": value for k, value in (self.settings | more).items()})
        homes.forget_installation()

    @contextmanager
    def _process(
        self, name: str, *module: str, stop: bool = True, **settings: str
    ) -> Iterator[subprocess.Popen[bytes]]:
        self._choose(**settings)
        with (log := self.home / f"{name}.log").open("w") as output:
            command = [sys.executable, "-m", *module]
            process = subprocess.Popen(command, stdout=output, stderr=subprocess.STDOUT)
        try:
            yield process
        finally:
            if stop:
                process.terminate()
            # The peak is the largest of the process and the children that it waited for.
            _, process.returncode, usage = os.wait4(process.pid, 0)
            self.peaks[name] = max(self.peaks.get(name, 0), usage.ru_maxrss * 1024 / 1e9)
        if process.returncode and not stop:
            sys.exit(log.read_text())


def _start(client: httpx.Client, study: str, settings: dict[str, object]) -> str:
    answer = client.post("/api/v1/runs", json={"study": study, "settings": settings})
    return answer.raise_for_status().headers["Location"]


def _finished(client: httpx.Client, path: str) -> dict:
    while (run := client.get(path).json())["status"] in ("queued", "running"):
        time.sleep(2)
    if run["status"] != "done":
        sys.exit(f"The run is {run['status']}: {run['error']}")
    return run
