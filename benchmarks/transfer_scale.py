"""The time and memory of `packwise run transfers` on a large generated chain, all lanes open."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.transfer_chains import fashion_network, fashion_rates

SKUS, STORES, WEEKS, TARGET_GB = 5000, 200, 4, 2
PACKWISE = [sys.executable, "-m", "app"]


def generate() -> dict[str, pd.DataFrame]:
    random = np.random.default_rng(1)
    rate, network = fashion_rates(SKUS, STORES, random), fashion_network(STORES, random)
    today, margin = np.datetime64("2025-06-02"), random.uniform(15, 45, SKUS).round(2)
    sold = random.poisson(7 * rate[:, :, None], (SKUS, STORES, WEEKS))
    sales = dict(zip(("sku", "store", "date"), sold.nonzero(), strict=True))
    sales |= {"date": today - 7 * (sales["date"] + 1), "units": sold[sold > 0]}
    sku, store = np.indices(rate.shape).reshape(2, -1)
    stock = {
        "on_hand": random.poisson((1 + 12 * rate) * random.gamma(3, 1 / 3, rate.shape)).ravel(),
        "next_delivery": today + random.integers(3, 15, STORES)[store],
    }
    lanes = dict(zip(("from_store", "to_store"), network.allowed.nonzero(), strict=True))
    tables = {
        "skus": {"sku": range(SKUS), "unit_cost": margin, "price": 2 * margin},
        "stores": {"store": range(STORES)},
        "lanes": lanes | {"cost": network.cost[network.allowed].round(2), "lead_days": 1},
        "stock": {"sku": sku, "store": store} | stock,
        "sales": sales,
    }
    return {name: pd.DataFrame(columns) for name, columns in tables.items()}


def main() -> None:
    with tempfile.TemporaryDirectory(prefix="packwise-") as folder:
        env = {name: value for name, value in os.environ.items() if "PACKWISE_" not in name}
        env["PACKWISE_HOME"] = str(Path(folder) / "home")
        for name, table in generate().items():
            table.to_csv(path := Path(folder) / f"{name}.csv", index=False)
            subprocess.run([*PACKWISE, "import", name, path], env=env, check=True)
        run = subprocess.Popen([*PACKWISE, "run", "transfers"], env=env)
        _, status, usage = os.wait4(run.pid, 0)
    peak_gb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
    seconds = usage.ru_utime + usage.ru_stime
    print(f"{SKUS:,} SKUs × {STORES} stores took {seconds:.0f} s of processor time.")
    print(f"The run peaked at {peak_gb:.2f} GB; the target is under {TARGET_GB}.")
    sys.exit(bool(status) or peak_gb >= TARGET_GB)


if __name__ == "__main__":
    main()
