import pytest

from app.runs.submitting import prepare_run, queue_run
from app.studies import size
from app.work.waiting import see_through
from packwise.base.errors import InvalidInputError
from tests.support.data import load, run_study, steady_sales


@pytest.fixture(params=["reorder-points", "two-echelon"])
def study(request, any_home):
    """Three SKUs that each sell in two of ten stores: six items, of thirty pairs."""
    load("stores", "store\n" + "".join(f"S{number}\n" for number in range(10)))
    load(
        "skus",
        "sku,department,category,unit_cost,pack\nA,Food,Tins,1,6\nB,Food,Jars,1,6\nC,Home,Soap,1,6\n",
    )
    load("sales", steady_sales({"A": 2, "B": 2, "C": 2}, days=35))
    return request.param


def test_only_the_stores_that_carry_a_sku_count_against_the_limit(study, monkeypatch):
    monkeypatch.setattr(size, "MOST_ITEMS", 6)
    assert {row["sku"] for row in run_study(study).tables["policies"]} == {"A", "B", "C"}

    monkeypatch.setattr(size, "MOST_ITEMS", 5)
    run = see_through(queue_run(prepare_run(study, {}), announce=False).id)
    assert (run.status, "carry 6 items" in run.error) == ("failed", True)

    load("listings", "sku,store\n" + "".join(f"{sku},S1\n{sku},S2\n" for sku in "ABC"))
    for most, advice in [
        (4, "one department at a time: each of the 2 fits"),
        (3, "one category at a time: each of the 3 fits"),
        (1, "Choose fewer SKUs"),
    ]:
        monkeypatch.setattr(size, "MOST_ITEMS", most)
        with pytest.raises(InvalidInputError, match=f"carry 6 items.*{advice}"):
            prepare_run(study, {})
