"""The forecast on later weeks of real sales, which skips without the shared data."""

import pandas as pd

from packwise import Retailer
from tests.support.needs import shared_data


def test_on_frat_it_beats_a_plain_mean_and_its_band_holds():
    tables = {
        name: pd.read_csv(shared_data(f"frat/{file}"), dtype={"sku": str, "store": str})
        for name, file in (("skus", "skus.csv"), ("promotions", "promotions.csv.gz"))
    }
    names = ["date", "store", "sku", "units"]
    sales = pd.read_csv(shared_data("frat/sales.csv.gz"), header=0, names=names)
    found = Retailer(sales=sales, **tables).run("forecast", test_weeks=24).summary
    assert found["error"] <= 0.75 * found["mean_error"]
    assert 0.03 <= found["above_band"] <= 0.08
