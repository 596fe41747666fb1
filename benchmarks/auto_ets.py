"""Forecast with statsforecast's AutoETS, in an environment that has it: `python auto_ets.py FILE`.

FILE is an .npz of `sales` (series, periods), `season` and `ahead`. It is replaced by one of
`forecast` and `seconds`. Each series starts at its first sale.
"""

import sys
import time

import numpy as np
from statsforecast.models import AutoETS


def forecast(sales: np.ndarray, season: int, ahead: int) -> np.ndarray:
    sold = sales[(sales > 0).argmax() :].astype(float)
    if len(sold) < 8 or not sold.any():
        return np.full(ahead, sold.mean())
    return AutoETS(season_length=season).forecast(sold, ahead)["mean"].clip(0)


if __name__ == "__main__":
    given = dict(np.load(sys.argv[1]))
    settings = int(given["season"]), int(given["ahead"])
    forecast(given["sales"][0], *settings)
    began = time.process_time()
    found = [forecast(each, *settings) for each in given["sales"]]
    np.savez(sys.argv[1], forecast=found, seconds=time.process_time() - began)
