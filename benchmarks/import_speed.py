"""How long an import of generated sales takes beside `pandas.read_csv`, and in how much memory.

`python -m benchmarks.import_speed [LINES]`. Each measurement has a process of its own, so
that its peak memory is its own. Times are wall-clock: keep the machine idle.
"""

import gc
import multiprocessing
import os
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from app.base.actor import COMMAND_LINE, acting_as
from app.imports.job import import_now
from app.imports.loading import Observer, load_records
from app.imports.mapping import ImportOptions
from packwise.retail.tables import SALES, SKUS, STORES

STORE_COUNT, ROUNDS = 200, 5
LAST_DAY = np.datetime64("2025-12-17")


def write_sales(
    path: Path, lines: int, skus: int, days: int, quoted: bool = False, last: Any = LAST_DAY
) -> None:
    """Write lines in order of date, as tills do, with a few SKUs selling most."""
    random = np.random.default_rng(1)
    popularity = random.lognormal(size=skus)
    columns = {
        "sku": pa.array([f"P{code:06}" for code in range(skus)]).take(
            random.choice(skus, lines, p=popularity / popularity.sum())
        ),
        "store": pa.array([f"S{code:03}" for code in range(STORE_COUNT)]).take(
            random.integers(STORE_COUNT, size=lines)
        ),
        "date": last - np.sort(random.integers(days, size=lines))[::-1],
        "units": random.geometric(0.3, lines),
    }
    style = pyarrow.csv.WriteOptions(quoting_style="needed" if quoted else "none")
    pyarrow.csv.write_csv(pa.table(columns), path, style)


def time_pandas(path: Path) -> tuple[float, float]:
    """Return the seconds by the clock and of the processor: it reads in several threads."""
    start, used = time.perf_counter(), time.process_time()
    pd.read_csv(path)
    return time.perf_counter() - start, time.process_time() - used


def load_catalogue(skus: int) -> None:
    load_records(SKUS, [{"sku": f"P{code:06}"} for code in range(skus)], Observer())
    load_records(STORES, [{"store": f"S{code:03}"} for code in range(STORE_COUNT)], Observer())


@acting_as(COMMAND_LINE)
def time_import(path: Path, home: Path, skus: int) -> tuple[float, float, float]:
    """Return the seconds by the clock and of the processor, and the peak memory in GB."""
    os.environ.pop("PACKWISE_DATABASE_URL", None)
    os.environ["PACKWISE_HOME"] = str(home)
    gc.set_threshold(10_000)  # As the command and the worker do.
    load_catalogue(skus)
    start, used = time.perf_counter(), time.process_time()
    import_now(SALES, path, ImportOptions())
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    gigabytes = peak / 1e9 * (1 if sys.platform == "darwin" else 1024)
    return time.perf_counter() - start, time.process_time() - used, gigabytes


def apart(work: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def large_file(folder: Path, lines: int, skus: int, days: int, quoted: bool) -> bool:
    apart(write_sales, path := folder / "sales.csv", lines, skus, days, quoted)
    rounds = []
    for _ in range(ROUNDS):
        with tempfile.TemporaryDirectory(dir=folder) as home:
            rounds.append([*apart(time_pandas, path), *apart(time_import, path, Path(home), skus)])
    pandas, pandas_used, seconds, used, gigabytes = np.median(rounds, axis=0)
    print(
        f"{lines:,} lines of {skus:,} SKUs over {days} days, {path.stat().st_size / 1e6:.0f} MB"
        f"{', with codes in quotes' * quoted}\n"
        f"  pandas.read_csv {pandas:.2f} s; import {seconds:.2f} s, {gigabytes:.2f} GB\n"
        f"  {seconds / pandas:.1f} times as long (target 6); "
        f"{used / pandas_used:.1f} in processor time",
        flush=True,
    )
    return seconds <= 6 * pandas


def one_more_day(folder: Path, lines_a_day: int = 10_000, skus: int = 2000) -> bool:
    homes, path = {years: folder / f"{years}-years" for years in (1, 3)}, folder / "history.csv"
    for years, home in homes.items():
        apart(write_sales, path, lines_a_day * 364 * years, skus, 364 * years)
        apart(time_import, path, home, skus)
    rounds = []
    for ahead in range(1, ROUNDS + 1):
        write_sales(path, lines_a_day, skus, 1, last=LAST_DAY + ahead)
        rounds.append([apart(time_import, path, home, skus)[0] for home in homes.values()])
    one, three = np.median(rounds, axis=0)
    print(f"Adding a day of {lines_a_day:,} lines: {one:.2f} s to one year, {three:.2f} s to three")
    return three <= 1.2 * one


if __name__ == "__main__":
    lines = int(sys.argv[1]) if len(sys.argv) > 1 else 10_000_000
    with tempfile.TemporaryDirectory(prefix="packwise-") as scratch:
        # The same lines make few and full blocks, or many that are nearly empty.
        shapes = (2_000, 364, False), (32_000, 28, False), (32_000, 364, False), (32_000, 364, True)
        met = [large_file(Path(scratch), lines, *shape) for shape in shapes]
        sys.exit(not all([*met, one_more_day(Path(scratch))]))
