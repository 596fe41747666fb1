"""A column that 0.1.0 ignored loads if it suits its field, and never spoils its file if not."""

import pandas as pd
import pytest

from app.base.actor import Actor, acting_as
from packwise import Retailer
from packwise.base.errors import InvalidInputError
from tests.support.data import load, stored
from tests.support.forms import form_of, words

KEYS = {"skus": ("sku", "{}"), "stores": ("store", "{}"), "listings": ("sku;store", "{};S")}


def file_of(table, header, cells):
    names, key = KEYS[table]
    lines = (f"{key.format(f'K{at}')};{cell}\n" for at, cell in enumerate(cells.split("|")))
    return f"{names};{header}\n" + "".join(lines)


@pytest.mark.parametrize(
    ("table", "header", "cells", "field", "values"),
    [
        ("skus", "Product Type", "Goods|Service|", "stock_item", "true|false|"),
        ("skus", "Tipo de artigo", "Mercadoria|Serviço", "stock_item", "true|false"),
        ("skus", "Stock item", "Y|N|Non-stock", "stock_item", "true|false|false"),
        ("skus", "VAT rate", "0%|20%", "tax_rate", "0|0.2"),
        ("skus", "VAT", "0|0|5,5 %", "tax_rate", "0|0|0.055"),
        ("skus", "MwSt %", "7|19", "tax_rate", "0.07|0.19"),
        ("skus", "Taux de TVA", "0,2", "tax_rate", "0.2"),
        ("skus", "VAT;VAT rate", "0,35;20%", "tax_rate", "0.2"),
        ("skus", "Discontinued", "31/01/2026|", "discontinued", "2026-01-31|"),
        ("stores", "Opening date", "13/05/1965", "opened", "1965-05-13"),
        ("stores", "Store type", "Express", "format", "Express"),
        ("listings", "Lead time (weeks)", "2", "lead_days", "14"),
        ("listings", "Warehouse", "N|N|NEW", "dc", "N|N|NEW"),
        ("listings", "dc", "NEW", "dc", "NEW"),
    ],
)
def test_a_column_that_suits_its_field_loads(home, table, header, cells, field, values):
    load("dcs", "dc\nN\n")
    load(table, file_of(table, header, cells))
    assert stored(table, field) == [(each,) for each in values.split("|")]


@pytest.mark.parametrize(
    ("table", "header", "cells", "field", "why"),
    [
        ("skus", "Product Type", "T-shirts|T-shirts|Service", "stock_item", '"T-shirts" is none'),
        ("skus", "Item type", "0|1", "stock_item", "is neither Goods nor Service"),
        ("skus", "discontinued", "Y|N|||", "discontinued", "is not a date"),
        ("skus", "VAT", "1|1|2", "tax_rate", "may be a code or an amount"),
        ("skus", "VAT", "0,35|0,8", "tax_rate", "may be a code or an amount"),
        ("skus", "VAT rate", "0|0|0|20", "tax_rate", '"20" is not between 0% and 100%'),
        ("skus", "VAT rate;GST rate", "20%;10%", "tax_rate", '"GST rate" could be it too'),
        ("stores", "Closed", "Sundays", "closed", "is not a date"),
        ("stores", "Opened", "01/02/2020", "opened", "--date-order dmy"),
        ("listings", "DC", "Y|Y|N", "dc", '"Y" is not a known DC'),
        ("listings", "Lead time", "2-3 days", "lead_days", "is not a number"),
        ("listings", "Delivery days", "fortnightly", "delivery_days", "2 in delivery_weeks"),
    ],
)
def test_a_column_of_something_else_is_left_with_a_note(home, table, header, cells, field, why):
    load("dcs", "dc\nN\n")
    report = load(table, file_of(table, header, cells))
    assert stored(table, field) == [("",)] * len(cells.split("|"))
    (note,) = [note for note in report.notes if f'--map "{field}={header.split(";")[0]}"' in note]
    assert why in note
    assert stored("dcs", "dc") == [("N",)]


@pytest.mark.parametrize(
    ("header", "cells", "columns", "fault"),
    [
        ("Product Type", "Goods|Goods|Servce", {}, 'Row 4, column "Product Type"'),
        ("VAT rate", "20%|20%|20", {}, '"20" is not between 0% and 100%'),
        ("Discontinued", "Y|N", {"discontinued": "Discontinued"}, '"Y" is not a date'),
        ("Flow", "a|b", {}, '"a" is none of stocked'),
    ],
)
def test_a_few_bad_cells_a_chosen_column_and_an_old_field_are_faults(
    home, header, cells, columns, fault
):
    with pytest.raises(InvalidInputError, match=fault):
        load("skus", file_of("skus", header, cells), columns=columns)


def test_a_choice_loads_a_doubtful_column(home):
    load("skus", file_of("skus", "VAT", "0,2"), columns={"tax_rate": "VAT"})
    assert stored("skus", "tax_rate") == [("0.2",)]


def test_unknown_dcs_do_not_spoil_the_listings_of_someone_who_may_not_add_one(home):
    load("skus", "sku,department\nK0,Home\n")
    load("stores", "store\nS\n")
    with acting_as(Actor("buyer", "planner", ("Home",))):
        assert load("listings", file_of("listings", "dc", "7")).added == 1


def test_the_import_page_leaves_such_a_column_unmatched_and_says_so(client):
    content = file_of("skus", "Product Type;VAT rate", "T-shirts;20%")
    sent = form_of(client, "/imports", "Upload").values
    page = client.post("/imports", data=sent, files={"file": ("shop.csv", content)})
    assert '"Product Type" was not loaded as stock_item' in words(page)
    chosen = form_of(client, page, "Check the file").values
    assert (chosen["column-stock_item"], chosen["column-tax_rate"]) == ([""], ["VAT rate"])


def test_a_notebook_leaves_such_a_column_too():
    skus = pd.DataFrame({"sku": ["A", "B", "C"], "discontinued": ["Y", None, None]})
    (note,) = Retailer(skus=skus).notes
    assert note.startswith('SKUs: "discontinued" was not loaded')
    with pytest.raises(ValueError, match="Row 1"):
        Retailer(skus=skus.fillna("2026-01-01"))
