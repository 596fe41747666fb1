import pytest

from app.runs.submitting import prepare_run
from packwise.base.errors import InvalidInputError
from tests.support.data import finish, load, run_study
from tests.support.packs import load_varied_chain


@pytest.fixture
def optimum(home):
    load_varied_chain()
    return {row["sku"]: row["optimal_pack"] for row in run_study().tables["recommendations"]}


def test_a_product_takes_its_like_items_optimum_or_its_groups_weighted_mean(optimum, client):
    listed = ["Ink\tLike item\tPEN", {"product": "A; B", "basis": "category", "reference": "Paper"}]
    run = run_study("new-products", product="Gel", reference="Sun care", products=listed)
    pens, books = 142 * 52, 2 * (13 * 112 + 39 * 7)
    paper = (pens * optimum["PEN"] + books * optimum["BOOK"]) / (pens + books)
    assert [(row["product"], row["basis"], row["pack"]) for row in run.tables["suggestions"]] == [
        ("Gel", "category", optimum["SUN"]),
        ("Ink", "like_item", optimum["PEN"]),
        ("A; B", "category", round(paper)),
    ]
    assert run.summary["error_by_basis"]["category"] == abs(optimum["PEN"] - optimum["BOOK"])
    assert "WATER" not in run.by_sku("references")
    for path in (
        f"/runs/{run.job.id}",
        f"/runs/{run.job.id}/workbook",
        f"/runs/new?like={run.job.id}",
    ):
        assert client.get(path).status_code == 200


def test_by_default_the_catalogues_new_skus_get_a_pack(optimum):
    found = {row["product"]: row for row in run_study("new-products").tables["suggestions"]}
    assert (found["NEW"]["pack"], found["NEW"]["own_pack"]) == (optimum["SUN"], optimum["NEW"])
    assert (set(found), found["UNSOLD"]["reference"]) == ({"NEW", "UNSOLD"}, "Paper")


@pytest.mark.parametrize("skus", ["SUN", "UNSOLD"])
def test_a_range_with_nothing_new_or_nothing_sold_still_has_a_page(client, skus):
    load_varied_chain()
    run = run_study("new-products", skus=skus)
    assert (run.tables["suggestions"], client.get(f"/runs/{run.job.id}").status_code) == ([], 200)


def test_a_file_of_products_is_run_or_refused_by_row(client):
    load_varied_chain()

    def upload(line):
        return client.post(
            "/new-products", files={"file": ("new.csv", f"product,basis,reference\n{line}\n")}
        )

    run = finish(int(upload("Ink,Department,Home").url.path.split("/")[-1]))
    assert run.job.headline.startswith("Start Ink with a pack of")
    assert "Row 2" in upload("Ink,aisle,Home").text
    assert "Toys" in upload("Ink,category,Toys").text


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"reference": "Toys"}, 'no SKU here has the category "Toys"'),
        ({"products": ["A; like item; X", "B; like item; Y"]}, 'the code "X", the code "Y"'),
        ({"products": "Ink"}, "'Ink' is not of the form"),
        ({"product": "Ink"}, 'to say what "Ink" is like'),
    ],
)
def test_what_cannot_be_looked_up_is_named(home, settings, message):
    load_varied_chain()
    with pytest.raises(InvalidInputError, match=message):
        prepare_run("new-products", settings)


def test_a_category_with_no_sales_is_named(home):
    load_varied_chain()
    load("skus", "sku,category\nUNSOLD,Files\n")
    run = run_study("new-products", product="Folder", reference="Files")
    assert 'Folder: No SKU with the category "Files"' in run.job.warnings[0]
