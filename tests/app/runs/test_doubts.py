import pytest

from packwise.studies.registry import STUDIES
from tests.support.data import load, load_small_chain, run_study
from tests.support.departments import load_two_departments, quick_settings
from tests.support.servers import connect

HUGE_SALE = "sku,store,date,units\nSOAP,S1,2024-02-01,999999999\n"


@pytest.mark.parametrize(
    ("table", "file", "cause"),
    [
        (
            "skus",
            "sku,pack\nSOAP,10000\n",
            "Today's pack is 10,000, and its busiest store sells 21 a week.",
        ),
        ("sales", HUGE_SALE, "Store S1 sold 999,999,999 in one day"),
    ],
)
def test_the_headline_says_when_a_doubtful_row_carries_the_saving(home, table, file, cause):
    load_small_chain()
    assert "doubtful" not in run_study().job.headline
    load(table, file)
    run = run_study().job
    assert run.headline.endswith("rests on doubtful data: check SOAP.")
    assert cause in run.warnings[0]


@pytest.mark.parametrize(
    "study", ["supplier-packs", "reorder-points", "two-echelon", "transfer-simulation"]
)
def test_other_studies_say_so_too(home, study):
    load_two_departments()
    load("sales", HUGE_SALE.replace("999999999", "99999"))
    assert (
        "doubtful data: check SOAP"
        in run_study(study, **quick_settings(STUDIES[study])).job.headline
    )


def test_transfers_say_so_of_a_doubtful_stock(home):
    load_two_departments()
    load("stock", "sku,store,on_hand\nSOAP,S2,999999999\nX9,S2,0\n")
    assert "doubtful data: check SOAP" in run_study("transfers", timing="next_morning").job.headline


def test_a_department_hears_only_of_its_own_doubts(any_home, site):
    load_small_chain()
    load("skus", "sku,pack\nSOAP,10000\n")
    path = f"/api/v1/runs/{run_study().job.id}"
    with connect(site, "viewer", ["Home"]) as home, connect(site, "viewer", ["Fresh"]) as fresh:
        assert "100% of the saving" in home.get(path).json()["headline"]
        assert "SOAP" not in fresh.get(path).text
