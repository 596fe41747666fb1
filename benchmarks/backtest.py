"""The backtest on dunnhumby's Breakfast at the Frat: `python -m benchmarks.backtest FOLDER`.

FOLDER holds skus.csv, with the SKU table's field names, and sales.csv.gz, with the columns
week_end_date, store_id, upc_id and units. Each run is the product's own, in a home made for it.
"""

import os
import sys
import tempfile
from pathlib import Path

from app.base.actor import COMMAND_LINE, acting_as

TARGET = 0.02
SALES_COLUMNS = {"sku": "upc_id", "store": "store_id", "date": "week_end_date"}
YEARS = {"Second year": "2011-01-09", "Third year": None}


def main(folder: Path) -> None:
    from app.imports.job import import_now
    from app.imports.mapping import ImportOptions
    from packwise.retail.tables import SALES, SKUS

    import_now(SALES, folder / "sales.csv.gz", ImportOptions(columns=SALES_COLUMNS, grain="week"))
    missed = False
    for life, values in (("No shelf life", {}), ("10 days", {"shelf_life_days": "10"})):
        import_now(SKUS, folder / "skus.csv", ImportOptions(values=values))
        for year, end in YEARS.items():
            for row in backtest(end):
                print(
                    f"{life:<14}{year:<12}{row['method']:<8}{row['skus']:3} SKUs: "
                    f"{row['excess']:6.2%} over hindsight; promised {row['promised_saving']:,.0f}, "
                    f"saved {row['saving']:,.0f} of {row['hindsight_saving']:,.0f}"
                )
                missed |= row["method"] == "replay" and row["excess"] > TARGET
    print(f"The replay {'misses' if missed else 'meets'} the target of {TARGET:.0%}.")
    sys.exit(missed)


def backtest(end: str | None) -> list[dict]:
    from app.database import reading
    from app.runs.results import Results
    from app.runs.submitting import prepare_run, queue_run
    from app.work.waiting import see_through

    settings = {"end": end, "models": ["single"], "stress_tests": "always"}
    run = see_through(queue_run(prepare_run("ship-packs", settings), announce=False).id)
    with reading() as session:
        return list(Results(session, run).rows("backtest_totals"))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory(prefix="packwise-") as home:
        for name in [name for name in os.environ if name.startswith("PACKWISE_")]:
            del os.environ[name]
        os.environ["PACKWISE_HOME"] = home
        with acting_as(COMMAND_LINE):
            main(Path(sys.argv[1]))
