"""A ship-pack run on two workers beside one, on both set-ups.

`python -m benchmarks.workers FOLDER [SKUS]`. FOLDER keeps the generated chain. PostgreSQL and
Redis are measured too if TEST_POSTGRES_URL is set. Times are wall-clock: keep the machine idle.
"""

import os
import sys
import tempfile
from pathlib import Path

from benchmarks.chain import NATIONAL_SKUS
from benchmarks.installation import Installation, generate


def compare(chain: Path, postgres: bool) -> bool:
    with (
        tempfile.TemporaryDirectory(dir=chain.parent) as home,
        Installation(Path(home), postgres) as installation,
    ):
        installation.load(chain)
        with installation.serving() as client:
            one, two = installation.run(client, 1), installation.run(client, 2)
    gain = one.seconds / two.seconds
    print("PostgreSQL and Redis" if postgres else "SQLite and the embedded broker")
    print(f"  {one}\n  {two}\n  Two workers are {gain:.2f} times as fast (target 1.7)")
    print(
        f"  The summaries are {'equal' if one.summary == two.summary else 'DIFFERENT'}", flush=True
    )
    return gain >= 1.7 and one.summary == two.summary


if __name__ == "__main__":
    files = generate(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else NATIONAL_SKUS)
    set_ups = [False, True] if os.environ.get("TEST_POSTGRES_URL") else [False]
    sys.exit(not all([compare(files, postgres) for postgres in set_ups]))  # noqa: C419
