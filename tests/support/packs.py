"""A small chain with a SKU for each way to pack."""

from datetime import timedelta

from tests.support.data import MONDAY, load

SKUS = """\
sku,name,department,category,supplier,unit_cost,pack,case_pack,max_pack,pallet_units,flow
SUN,Sun lotion,Home,Sun care,Bright,6,6,,60,,
NEW,After-sun,Home,Sun care,Bright,6,6,,,,
PEN,Pens,Home,Paper,Bright,4,2,8,,,
BOOK,Notebook,Home,Paper,Bright,6,6,24,,,
WATER,Still water,Food,Drinks,Spring,0.2,6,,6,400,
BREAD,Rye bread,Food,Bakery,Spring,2,12,,,,direct
UNSOLD,Ring binder,Home,Paper,Bright,1,6,,,,
"""
SUMMER = [112 if 20 <= week <= 32 else 7 for week in range(1, 53)]


def weekly_sales(units):
    """Return a sales file from each SKU's list, for each store, of weekly units."""
    return "sku,store,date,units\n" + "".join(
        f"{sku},S{store},{MONDAY + timedelta(weeks=week)},{sold}\n"
        for sku, stores in units.items()
        for store, weeks in enumerate(stores, 1)
        for week, sold in enumerate(weeks)
    )


def load_varied_chain():
    units = {
        "SUN": [SUMMER] * 2,
        "NEW": [[0] * 40 + [7] * 12],
        "PEN": [[140] * 52, [2] * 52],
        "BOOK": [SUMMER] * 2,
        "WATER": [[400] * 52],
        "BREAD": [[7] * 52],
    }
    load("skus", SKUS)
    load("sales", weekly_sales(units))
