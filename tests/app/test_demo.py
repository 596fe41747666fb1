from app.demo.chain import generate_chain
from packwise import Retailer
from packwise.retail.tables import TABLES


def test_the_chain_fills_every_table_with_rows_that_agree():
    chain = generate_chain()
    assert {name for name, frame in chain.items() if len(frame)} == set(TABLES)
    skus, sales = chain["skus"].set_index("sku"), chain["sales"]
    days = sales["date"].drop_duplicates()
    assert not ((days.dt.month == 12) & (days.dt.day == 25)).any()
    assert len(days) >= 104 * 7 - 2

    (multipack,), (service,) = chain["bundles"]["sku"], skus.index[skus["stock_item"].notna()]
    (weighed,) = skus.index[skus["unit_step"].notna()]
    own = sales[sales["sku"].isin([multipack, service, weighed])]
    assert own["sku"].nunique() == 3
    assert set(own.loc[own["units"] % 1 > 0, "sku"]) == {weighed}
    assert not chain["stock"]["sku"].isin([multipack, service]).any()

    shelves = chain["availability"].merge(sales, how="left")
    assert shelves.loc[shelves["in_stock"] == 0, "units"].isna().all()
    assert set(shelves["in_stock"]) == {0, 0.25, 0.5, 0.75}
    offers = chain["promotions"]
    assert (offers["start"] > days.max()).any()
    assert set(offers.loc[offers["sku"] == "", "kind"]) == {"Easter week"}

    retailer = Retailer(**chain | {"sales": own, "forecasts": None})
    assert [note for note in retailer.notes if "add up" not in note] == []
    checked = retailer.run("data-checks", skus=[multipack, service, weighed])
    assert checked.summary["skus_suspect"] == 0
