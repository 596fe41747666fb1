"""The home page and a SKU's page."""

import html
import re
from datetime import date, timedelta

import pytest
from sqlalchemy import update

from app.costs import saved as costs
from app.database import insert, now, writing
from app.jobs import heartbeats, lifecycle
from app.jobs.models import Heartbeat, Job, LogLine
from app.negotiation import deciding
from app.negotiation.terms import NewDecision
from app.runs.submitting import prepare_run, queue_run
from app.schedules import firing, saved
from app.studies.registry import pages_of
from app.work.waiting import see_through
from packwise import __version__
from packwise.costs.parameters import CostParameters
from packwise.studies.registry import STUDIES
from tests.support.data import SKUS, load, load_small_chain, run_study, steady_sales
from tests.support.departments import load_two_departments, quick_settings
from tests.support.servers import connect


def part(client, url, name):
    """Return the HTML of a page's section, or nothing if the page lacks it."""
    page = client.get(url)
    assert page.status_code == 200
    found = re.search(rf'id="{name}".*?</section>', page.text, re.S)
    return found[0] if found else ""


def lines(client, url, name):
    items = re.findall(r"<li>(.*?)</li>", part(client, url, name), re.S)
    return [html.unescape(" ".join(re.sub(r"<[^>]+>", " ", item).split())) for item in items]


def attention(client):
    return "\n".join(lines(client, "/", "attention"))


def links(section):
    return [html.unescape(link) for link in re.findall(r'href="([^"#]+)', section)]


def come_alive():
    facts = {"name": "x", "host": "h", "pid": 1, "version": __version__, "sends_mail": False}
    with heartbeats._store().begin() as store:
        for kind in ("worker", "scheduler"):
            store.execute(
                insert(Heartbeat).values(kind=kind, seen_at=now() + timedelta(1), **facts)
            )


def sales_until(last):
    days = [last - timedelta(back) for back in range(70)]
    return "sku,store,date,units\n" + "".join(f"MILK,S1,{day},2\n" for day in days)


def fail(run):
    with writing() as session:
        lifecycle.end(session, session.get(Job, run.id), "failed", "The disk is full.")


def test_the_home_page_is_calm_once_everything_is_seen_to(client):
    assert "No worker is alive" in attention(client)
    come_alive()
    load("skus", SKUS)
    load("sales", sales_until(date.today() - timedelta(30)))
    assert "Run ship packs" in client.get("/").text
    run_study()
    assert re.search(r"latest sale on file .* (29|30|31) days ago", attention(client))
    assert "placeholders" in attention(client)

    load("sales", sales_until(date.today()))
    with writing() as session:
        costs.change(session, CostParameters().model_dump())
    (only,) = lines(client, "/", "attention")
    assert "Ship packs last ran on sales up to" in only
    run_study()
    proposal = deciding.decide(NewDecision(sku="MILK", pack=6))
    assert "yet to answer the proposal for Whole milk" in attention(client)
    deciding.amend(proposal.id, {"status": "agreed"})
    assert "does not yet have the agreed pack of Whole milk" in attention(client)
    assert "The catalogue does not have it yet" in client.get("/sku?sku=MILK").text
    load("skus", "sku,pack\nMILK,6\n")
    assert "Nothing needs attention." in client.get("/").text
    assert "out of date" in lines(client, "/sku?sku=MILK", "studies")[0]


def test_what_failed_or_stalled_shows_until_it_is_tried_again(client):
    come_alive()
    load_small_chain()
    run = queue_run(prepare_run("ship-packs", {}), announce=False)
    assert "All SKUs" not in attention(client)
    with writing() as session:
        session.execute(update(LogLine).values(at=now() - timedelta(hours=2)))
    assert "is still at 0%" in attention(client)
    fail(run)
    assert re.match(r"Fix .*All SKUs” failed on .* The disk is full\.", attention(client))
    run_study()
    assert "failed" not in attention(client)

    columns = client.post("/imports", data={"table": "skus"}, files={"file": ("a.csv", b"sku\nA")})
    check = client.post(columns.url.path, data={"column-sku": "sku"}).url.path
    see_through(int(check.rpartition("/")[2]))
    assert "a.csv is checked but not yet imported" in attention(client)
    client.post(f"{check}/confirm")
    assert "a.csv" not in attention(client)

    nightly = saved.save(saved.ScheduleSpec(study="ship-packs", cron="0 2 * * *", name="Nightly"))
    fail(firing.fire_now(nightly.id))
    assert "“Nightly” failed" in attention(client)
    see_through(firing.fire_now(nightly.id).id)
    assert "Nightly" not in attention(client)
    load("skus", "sku,pack\nSOAP,3\n")
    see_through(firing.fire_now(nightly.id).id)
    assert "“Nightly” found 1 change" in attention(client)


def test_open_savings_follow_each_skus_newest_run_at_the_saved_rates(client):
    def listed():
        return [line.split(" Ask for")[0] for line in lines(client, "/", "savings")]

    load_small_chain()
    found = run_study().by_sku("recommendations")
    assert listed() == ["Whole milk Meadow", "Hand soap Bright"]
    assert f"saves €{found['MILK']['saving']:,.0f} a year" in part(client, "/", "savings")

    before = lines(client, "/", "savings")
    run_study(picking_cost=5)
    assert lines(client, "/", "savings") == before
    (month,) = client.get("/api/v1/decisions/months").json()
    assert month["found"] == pytest.approx(found["MILK"]["saving"] + found["SOAP"]["saving"])
    assert "What-if rates" in lines(client, "/sku?sku=MILK", "studies")[0]

    run_study(skus=["MILK"], min_saving=1e9)
    assert listed() == ["Hand soap Bright"]
    assert "Keep the pack of 24" in lines(client, "/sku?sku=MILK", "studies")[0]
    assert "Skipped. No unit cost" in lines(client, "/sku?sku=PAN", "studies")[0]
    deciding.decide(NewDecision(sku="SOAP", status="refused", pack=12))
    assert listed() == []


def test_every_study_has_its_say_and_only_to_the_skus_department(client, site):
    load_two_departments()
    load("skus", "sku,unit_weight_kg\nX9,0.0001\n")
    load("stores", "store,lead_days\nS1,4\n")
    load("listings", "sku,store,price\nX9,S1,5\n")
    joined = [study for study in STUDIES.values() if pages_of(study.name).about_sku]
    assert all("No result" in line for line in lines(client, "/sku?sku=X9", "studies"))
    for link in links(part(client, "/sku?sku=X9", "studies")):
        assert client.get(link).status_code == 200
    runs = {
        study.name: run_study(study.name, **quick_settings(study) | unnamed(study))
        for study in joined
    }

    said = dict(zip(runs, lines(client, "/sku?sku=X9", "studies"), strict=True))
    assert not any("No result" in line for line in said.values())
    assert re.search(r"Ask for \d+ instead of 24", said["ship-packs"])
    assert "unlikely weight" in said["data-checks"]
    assert "In 2 stores, reorder at" in said["reorder-points"]
    moved = runs["transfers"].by_sku("transfers")["X9"]["units"]
    assert f"Move {moved} units in 1 trip" in said["transfers"]
    assert "has doubts about 1 SKU" in attention(client)
    assert "in 1 trip" in attention(client)

    with connect(site, "viewer", ["Home"]) as limited, connect(site, "viewer", ["None"]) as idle:
        assert idle.get("/").status_code == 200
        assert limited.get("/sku?sku=X9").status_code == 404
        assert limited.get("/find?q=X9").url.path == "/data/skus"
        assert "Hand soap" in part(limited, "/", "savings")
        assert "doubts" not in attention(limited)
        for url, name in (("/", "attention"), ("/", "savings"), ("/sku?sku=SOAP", "studies")):
            assert not re.search(r"Secret|\bX9\b|/runs/new|/imports", limited.get(url).text)
            for link in links(part(limited, url, name)):
                assert limited.get(link).status_code == 200, link


def unnamed(study):
    return {"products": []} if "products" in study.settings.model_fields else {}


def test_any_code_or_words_lead_to_the_skus_page(client):
    load("skus", "sku,name\nA/1 &#?,<b>Oat</b> milk\nA,Soy milk\n")
    load("sales", steady_sales({"A/1 &#?": 3}, days=10))
    page = client.get("/find", params={"q": "oat"})
    assert page.url.params["sku"] == "A/1 &#?"
    assert "&lt;b&gt;Oat" in page.text
    assert "60 units in 2 stores, from 1 Jan 2024 to 10 Jan 2024" in page.text
    assert "no sales" in client.get("/find?q=A").text
    both = client.get("/find?q=milk")
    assert {"/sku?sku=A", "/sku?sku=A%2F1+%26%23%3F"} <= set(links(both.text))
