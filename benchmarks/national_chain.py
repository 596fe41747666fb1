"""Import a national chain, run ship packs, browse and export, beside chains of 300 and 3,200 SKUs.

`python -m benchmarks.national_chain FOLDER [--postgres]`. FOLDER keeps the generated files, and
needs 10 GB. These are wall-clock times: keep the machine idle.
"""

import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from statistics import mean

from benchmarks import pages
from benchmarks.chain import NATIONAL_SKUS
from benchmarks.installation import Installation, generate

SMALL, TENTH = 300, NATIONAL_SKUS // 10
EXPORTS = {
    "workbook": "workbook",
    "recommendations.csv": "tables/recommendations.csv",
    "curves.csv": "tables/curves.csv",
}


def measure(folder: Path, postgres: bool) -> bool:
    seconds, browsing, sites, runs = {}, {}, {}, {}
    with ExitStack() as stack:
        for skus in (SMALL, TENTH, NATIONAL_SKUS):
            chain = generate(folder, skus)
            home = Path(stack.enter_context(tempfile.TemporaryDirectory(dir=folder)))
            site = sites[skus] = stack.enter_context(Installation(home, postgres))
            loading = site.load(chain)
            client = stack.enter_context(site.serving())
            run = runs[skus] = site.run(client, workers=2)
            browsing[skus] = client, run.id
            seconds[skus] = {
                "import listings": loading["listings"],
                "import sales": loading["sales"],
                "run": run.seconds,
            }
            stored = sum(file.stat().st_size for file in home.iterdir()) / 1e9
            print(f"  {run}; the home holds {stored:.2f} GB", flush=True)
            print("  SKUs to change:", {k: v["skus"] for k, v in run.summary["by_model"].items()})
        for name, path in EXPORTS.items():
            # The tenth's are timed on both sides of the long one, since a host's speed drifts.
            turns = [TENTH] * 3 + [NATIONAL_SKUS] + [TENTH] * 3
            times = [
                pages.seconds_to_get(client, f"/api/v1/runs/{run_id}/{path}")
                for client, run_id in map(browsing.get, turns)
            ]
            seconds[NATIONAL_SKUS][name], seconds[TENTH][name] = times.pop(3), mean(times)
        print(f"Pages at {SMALL} and {NATIONAL_SKUS:,} SKUs (target 3)")
        slowest = pages.compare_pages(
            browsing[SMALL], browsing[NATIONAL_SKUS], pages.RESULTS + pages.OTHERS
        )
        print("Searching and sorting the catalogue, which has no index for either")
        pages.compare_pages(browsing[SMALL], browsing[NATIONAL_SKUS], pages.SCANS)
        print("The same run, seen by someone limited to one department")
        limited = [
            (stack.enter_context(sites[n].connect("Grocery")), runs[n].id)
            for n in (SMALL, NATIONAL_SKUS)
        ]
        slowest = max(
            slowest, pages.compare_pages(*limited, pages.RESULTS[:4] + pages.RESULTS[9:12])
        )

    print(f"{TENTH:,} and {NATIONAL_SKUS:,} SKUs (target 12)")
    growth = {name: many / seconds[TENTH][name] for name, many in seconds[NATIONAL_SKUS].items()}
    for name, times in growth.items():
        few, many = seconds[TENTH][name], seconds[NATIONAL_SKUS][name]
        print(f"  {few:6.1f} s {many:6.1f} s {times:5.1f}  {name}")
    print("Peak memory (target 1.5 GB)")
    peaks = sites[NATIONAL_SKUS].peaks
    for name, most in peaks.items():
        print(f"  {sites[TENTH].peaks[name]:.2f} GB {most:.2f} GB  {name}")
    return slowest <= 3 and max(growth.values()) <= 12 and max(peaks.values()) <= 1.5


if __name__ == "__main__":
    sys.exit(not measure(Path(sys.argv[1]), "--postgres" in sys.argv))
