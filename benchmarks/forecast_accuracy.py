"""The forecast on later weeks of real sales, beside a 13-week mean and statsforecast's AutoETS.

    python -m benchmarks.forecast_accuracy DATA [PYTHON]

DATA holds the folders frat, m5 and vn2. Each set's last 24 weeks are forecast from six origins, one
to four weeks ahead, with everything fitted on up to three years before the origin. PYTHON is that
of an environment with statsforecast, which needs an older pandas. AutoETS is slow, so it gets every
nth item, both are judged on those, and its time is scaled up to all of them.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks import forecast_data
from benchmarks.forecast_data import DataSet
from packwise.forecast.quantiles import quantile

ORIGINS, WEEKS_AHEAD, WEEKS_READ = 6, 4, 156
RIVALS = {"frat": {1: 4, 52: 20}, "m5": {7: 2}, "vn2": {1: 1, 52: 3}}
"""For each set, AutoETS's season lengths, and the n of every nth item."""


def origins(data: DataSet) -> range:
    ahead, periods = WEEKS_AHEAD * 7 // data.days_a_period, len(data.items.periods)
    return range(periods - ORIGINS * ahead, periods, ahead)


def by_week(values: np.ndarray) -> np.ndarray:
    return values.reshape(len(values), WEEKS_AHEAD, -1).sum(axis=2)


def judged(data: DataSet) -> tuple[dict[str, np.ndarray], float]:
    """Return arrays of origins × items × weeks, and the seconds that all forecasts took."""
    found, seconds, sales, ahead = [], 0.0, data.items.sales, origins(data).step
    data.forecast(origins(data)[0], ahead)
    for origin in origins(data):
        began = time.process_time()
        forecast = data.forecast(origin, ahead, WEEKS_READ)
        weeks = forecast.added_up(np.arange(0, ahead, ahead // WEEKS_AHEAD))
        high = quantile(weeks.mean, weeks.variance, 0.95)
        seconds += time.process_time() - began
        recent = sales[:, origin - 13 * ahead // WEEKS_AHEAD : origin].sum(axis=1) / 13
        counts = np.broadcast_to(sales[:, :origin].any(axis=1)[:, None], high.shape)
        if data.items.in_stock is not None:
            counts = counts & (data.items.in_stock[:, origin:][:, :ahead] == 1)
        sold = by_week(sales[:, origin:][:, :ahead])
        found.append([sold, weeks.mean, recent[:, None] + 0 * sold, high, weeks.promoted, counts])
    names = ("sold", "ours", "mean", "high", "promoted", "counts")
    return dict(zip(names, map(np.array, zip(*found, strict=True)), strict=True)), seconds


def auto_ets(python: str, data: DataSet, season: int, nth: int) -> tuple[np.ndarray, float]:
    found, seconds, read = [], 0.0, WEEKS_READ * 7 // data.days_a_period
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "series.npz"
        for origin in origins(data):
            sales = data.items.sales[::nth, max(origin - read, 0) : origin]
            np.savez(file, sales=sales, season=season, ahead=origins(data).step)
            script = Path(__file__).with_name("auto_ets.py")
            alone = os.environ | {"PYTHONPATH": "", "OMP_NUM_THREADS": "1"}
            subprocess.run([python, "-P", script, file], check=True, env=alone)
            with np.load(file) as answer:
                found.append(by_week(answer["forecast"]))
                seconds += answer["seconds"] * len(data.items) / len(sales)
    return np.array(found), seconds


def against(weeks: dict[str, np.ndarray], rival: np.ndarray, nth: int = 1) -> str:
    sold, ours, counts = (weeks[name][:, ::nth] for name in ("sold", "ours", "counts"))
    errors = (ours - sold)[counts], (rival - sold)[counts]
    absolute, squared = (
        (np.abs(errors[0]) ** power).sum() / (np.abs(errors[1]) ** power).sum() for power in (1, 2)
    )
    return f"absolute error {absolute:.3f} of its, root mean square {squared**0.5:.3f}"


def main(folder: str, python: str = "") -> None:
    for name, rivals in RIVALS.items():
        data = getattr(forecast_data, name)(Path(folder) / name)
        weeks, seconds = judged(data)
        counts, above = weeks["counts"], weeks["sold"] > weeks["high"]
        bias = weeks["ours"][counts].sum() / weeks["sold"][counts].sum() - 1
        print(f"{name}: {len(data.items):,} items in {seconds:.2f} s, with a bias of {bias:+.1%}")
        print(f"  Above the 95% bound: {above[counts].mean():.1%} of weeks")
        if (promoted := counts & weeks["promoted"]).any():
            print(f"  and {above[promoted].mean():.1%} of promoted ones")
        print(f"  13-week mean: {against(weeks, weeks['mean'])}")
        for season, nth in rivals.items() if python else ():
            rival, theirs = auto_ets(python, data, season, nth)
            print(
                f"  AutoETS, season {season}: {against(weeks, rival, nth)}; "
                f"{theirs / seconds:.0f} times our time",
                flush=True,
            )


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*sys.argv[1:])
