"""An installation whose every process a test can kill, on either set-up."""

import io
import itertools
import shutil
import sqlite3
from contextlib import ExitStack, closing, suppress

import numpy as np
import pandas as pd
import psutil
import pyarrow.csv
import pytest

from tests.support.data import load
from tests.support.needs import need
from tests.support.servers import PACKWISE, announced_url, free_port, running, wait_until


class Installation(ExitStack):
    def __init__(self, folder, on_redis):
        super().__init__()
        self.folder, self.on_redis, self._numbers = folder, on_redis, itertools.count()
        self.redis_port, self.port = free_port(), free_port()

    def start(self, *command):
        log = self.folder / f"{next(self._numbers)}.log"
        process = self.enter_context(running(command, log, cwd=self.folder))
        process.log = log
        return process

    def start_redis(self, *options):
        program = need(shutil.which("redis-server"), "redis-server")
        own = ("--bind", "127.0.0.1", "--port", str(self.redis_port), "--save", "")
        self.redis = self.start(program, *own, *options)
        wait_until(lambda: "Ready to accept" in self.redis.log.read_text())

    def serve(self, *options):
        self.server = self.start(*PACKWISE, "serve", "--port", str(self.port), *options)
        return announced_url(self.server, self.server.log)

    def worker(self):
        """The worker that the server supervises, once it has its two children."""

        def ready():
            with suppress(psutil.Error):
                found = psutil.Process(self.server.pid).children()
                return next((each for each in found if len(each.children()) == 2), None)

        return wait_until(ready)

    def lose_queue(self):
        if self.on_redis:
            self.redis.kill()
            self.redis.wait()
            self.start_redis()
        else:
            with closing(sqlite3.connect(self.folder / "home" / "broker.db", 60)) as broker:
                broker.executescript("DELETE FROM kombu_message")


@pytest.fixture
def installation(any_home, tmp_path, monkeypatch, request):
    monkeypatch.setenv("PACKWISE_WORKER_PROCESSES", "2")
    monkeypatch.setenv("PACKWISE_HEARTBEAT_TIMEOUT_SECONDS", "5")
    with Installation(tmp_path, request.node.callspec.params["any_home"] == "postgres") as started:
        if started.on_redis:
            started.start_redis()
            monkeypatch.setenv("PACKWISE_BROKER_URL", f"redis://127.0.0.1:{started.redis_port}/0")
        yield started


def generated_sales(skus, stores, weeks, seed):
    index = pd.MultiIndex.from_product(
        [range(skus), range(stores), pd.date_range("2024-01-01", periods=weeks, freq="7D")],
        names=["sku", "store", "date"],
    )
    lines = pd.DataFrame({"units": np.random.default_rng(seed).poisson(9, len(index))}, index)
    file = io.BytesIO()
    pyarrow.csv.write_csv(pyarrow.Table.from_pandas(lines.reset_index()), file)
    return file.getvalue()


@pytest.fixture
def wide_range(installation):
    """A range of 1,600 SKUs, whose run has many parts. Returns a maker of sales for 800 of them."""
    load("skus", "sku,unit_cost,pack\n" + "".join(f"{sku},2,12\n" for sku in range(1600)))
    load("sales", generated_sales(1600, 1, 8, seed=1))
    return lambda stores, weeks: generated_sales(800, stores, weeks, seed=2)
