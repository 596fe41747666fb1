import html
import re

import pytest

from packwise.base.formatting import money, number
from tests.support.data import load_small_chain, run_study
from tests.support.needs import ROOT
from tests.support.packs import load_varied_chain
from tests.support.servers import connect


def crawl(client):
    """Follow every link, one of each kind, and return the paths reached."""
    queue, seen = ["/"], set()
    while queue:
        url = queue.pop()
        path, _, query = url.partition("?")
        kind = (path, *sorted(re.findall(r"(\w+)=", query))[:1])
        if kind in seen:
            continue
        seen.add(kind)
        response = client.get(url)
        assert response.status_code == 200, url
        if "html" in response.headers["content-type"]:
            assert not re.search(r">[^<]*\b(None|nan|Undefined)\b", response.text), url
            links = map(html.unescape, re.findall(r'(?:href|src)="([/?][^"#]*)', response.text))
            queue += [path + link if link.startswith("?") else link for link in links]
    return {kind[0] for kind in seen}


def test_every_link_works_on_a_new_install(client):
    assert {"/imports", "/data/lanes/edit", "/runs/new", "/docs"} <= crawl(client)
    assert "Import the sales table" in client.post("/runs/new", data={"study": "ship-packs"}).text


def test_every_link_works_with_data_and_runs(any_home, client):
    load_small_chain()
    run = run_study().job.id
    run_study(skus="PAN")
    assert {f"/runs/{run}/sku", f"/runs/{run}/tables/curves.csv", "/imports/1"} <= crawl(client)


@pytest.mark.parametrize("path", ["/nothing", "/runs/99", "/data/nothing", "/data/skus/edit?sku=X"])
def test_a_missing_thing_is_a_page_that_says_so(client, path):
    response = client.get(path)
    assert (response.status_code, "<h1>Not found</h1>" in response.text) == (404, True)


def test_every_form_that_posts_carries_the_csrf_token():
    for template in (ROOT / "templates").rglob("*.html"):
        for form in re.findall(r'<form [^>]*method="post".*?</form>', template.read_text(), re.S):
            assert "csrf()" in form, template


def test_amounts_are_rounded_as_a_buyer_would():
    amounts = [money(value, "EUR") for value in (1840.4, 3.456, -12, 0, -0.001)]
    assert amounts == ["€1,840", "€3.46", "−€12", "€0", "€0.00"]
    assert [number(value) for value in (0, 10, 2.5, 1234.5678)] == ["0", "10", "2.5", "1,235"]


def test_ways_to_pack_marks_the_packs_that_the_headline_asks_for(client):
    load_varied_chain()
    run = run_study(skus="SUN", stress_tests="never")
    page = client.get(f"/runs/{run.job.id}/sku?sku=SUN").text
    asked = re.search(r"Ask for (\d+) \((\d+) in weeks", page).groups()
    ways = page.partition("Ways to pack it")[2].partition("</table>")[0]
    (marked,) = re.findall(r'class="marked">(.*?)</tr>', ways, re.S)
    assert tuple(re.findall(r'"number">(\d+)<', marked)) == asked
    assert "cheapest" not in marked


def test_a_crash_shows_a_viewer_a_viewers_page(home, site, monkeypatch):
    monkeypatch.setattr("app.overview.attention.items", lambda *_: 1 / 0)
    with connect(site, "viewer") as viewer:
        page = viewer.get("/")
    assert (page.status_code, "Something went wrong" in page.text) == (500, True)
    assert "@example.com" in page.text
    assert "/admin/users" not in page.text
