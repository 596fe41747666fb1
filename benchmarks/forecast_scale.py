"""The forecast of a national chain, beside that of a tenth of it and release 0.1.0's ship-pack run.

`python -m benchmarks.forecast_scale FOLDER [RELEASE]`. FOLDER keeps the generated files, and needs
10 GB. RELEASE is a checkout of 0.1.0. These are wall-clock times: keep the machine idle.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.chain import NATIONAL_SKUS
from benchmarks.installation import Installation, generate

_SHIP_PACKS = """
import pathlib, sys
from benchmarks.installation import Installation
with Installation(pathlib.Path(sys.argv[1])) as site:
    site.load(pathlib.Path(sys.argv[2]))
    with site.serving() as client:
        print(site.run(client, workers=2).seconds)
"""


def main(folder: Path, release: Path | None = None) -> None:
    for skus in (NATIONAL_SKUS // 10, NATIONAL_SKUS):
        chain = generate(folder, skus)
        with tempfile.TemporaryDirectory(dir=folder) as home, Installation(Path(home)) as site:
            site.load(chain)
            with site.serving() as client:
                # The warm-up reads other weeks, so the timed run fits its own pooled model.
                run = site.run(client, workers=2, study="forecast", weeks=2)
        peaks = ", ".join(f"{name} {site.peaks[name]:.2f} GB" for name in ("worker", "server"))
        print(f"{skus:,} SKUs: {run.summary['items']:,} items in {run}; {peaks}", flush=True)
    if release:
        with tempfile.TemporaryDirectory(dir=folder) as home:
            command = [sys.executable, "-c", _SHIP_PACKS, home, chain]
            seconds = float(subprocess.check_output(command, cwd=release).split()[-1])
        print(
            f"0.1.0's ship packs: {seconds:.1f} s; the forecast: {run.seconds / seconds:.2f} of it"
        )


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*(Path(each).resolve() for each in sys.argv[1:]))
