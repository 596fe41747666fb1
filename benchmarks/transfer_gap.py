"""How far the optimiser falls short of an exact mixed-integer programme, on generated cases."""

import sys

import numpy as np

from packwise.transfers import propose_transfers
from tests.packwise.transfers.exact import best_net_gain, small_case

TARGET = 0.02
SIZES = ((5, 5, range(1000, 1100)), (10, 7, range(2000, 2010)))


def main() -> None:
    worst = 0.0
    for skus, stores, seeds in SIZES:
        cases = [small_case(seed, skus, stores) for seed in seeds]
        gains = [(propose_transfers(*case).net_gain, best_net_gain(*case)) for case in cases]
        gaps = np.array([1 - ours / best if best > 1e-6 else 0 for ours, best in gains])
        worst = max(worst, gaps.max())
        print(
            f"{len(gaps)} cases of {skus} SKUs × {stores} stores: {(gaps < 1e-5).sum()} optimal, "
            f"mean gap {gaps.mean():.3%}, worst {gaps.max():.2%}"
        )
    print(f"The target is at most {TARGET:.0%} in every case.")
    sys.exit(bool(worst > TARGET))


if __name__ == "__main__":
    main()
