import html
import re

import pytest

from app.accounts import tokens, users
from app.accounts.grants import NewUser
from app.accounts.passwords import hash_password
from app.database import writing
from tests.support.data import load, load_small_chain
from tests.support.servers import anonymous, connect

PASSWORD = "correct horse"
BUYER = {"email": "Buyer@example.com", "password": PASSWORD}


@pytest.fixture
def visitor(home, site):
    with anonymous(site) as client:
        yield client


@pytest.fixture
def buyer(home):
    with writing() as session:
        user = users.add(session, NewUser(email=BUYER["email"], role="planner"))
        users.set_password(session, user, hash_password(PASSWORD))
    return user


def signed_in(client):
    return client.get("/account").url.path == "/account"


def submit(client, path, **fields):
    token = re.search(r'name="csrf_token" value="(\w+)"', client.get("/account").text)[1]
    return client.post(path, data=fields | {"csrf_token": token})


def shown_secret(response):
    return html.unescape(re.search(r'class="secret">(.*?)<', response.text)[1])


def test_the_first_admin_comes_from_a_link_that_works_once(visitor):
    stale, link = users.first_admin_link(), users.first_admin_link()
    assert visitor.post(stale, data=BUYER).status_code == 404
    assert "10 to 256 characters" in visitor.post(link, data=BUYER | {"password": "short"}).text
    visitor.post(link, data=BUYER)
    assert "Admin for all departments" in visitor.get("/account").text
    assert visitor.post(link, data=BUYER | {"email": "b@example.com"}).status_code == 404
    assert users.first_admin_link() is None


def test_signing_in_leads_on_to_the_page_wanted_and_signing_out_ends_the_session(buyer, visitor):
    done = visitor.post(visitor.get("/data/skus?q=milk").url, data=BUYER)
    assert str(done.url).endswith("/data/skus?q=milk")
    cookie = done.history[0].headers["set-cookie"]
    assert ("HttpOnly" in cookie, "SameSite=lax" in cookie) == (True, True)
    assert "script-src 'self';" in done.headers["content-security-policy"]
    kept = dict(visitor.cookies)
    submit(visitor, "/sign-out")
    visitor.cookies.update(kept)
    assert not signed_in(visitor)


def test_the_cookie_is_secure_behind_https(buyer, visitor):
    headers = {"X-Forwarded-Proto": "https"}
    done = visitor.post("/sign-in", data=BUYER, headers=headers, follow_redirects=False)
    assert "Secure" in done.headers["set-cookie"]


@pytest.mark.parametrize("wanted", ["//other.invalid", "/\\other.invalid", "http://other.invalid"])
def test_signing_in_never_leads_to_another_site(buyer, visitor, wanted):
    done = visitor.post("/sign-in", params={"next": wanted}, data=BUYER, follow_redirects=False)
    assert done.headers["location"] == "/"


@pytest.mark.parametrize("email", [BUYER["email"], "nobody@example.com"])
def test_five_wrong_passwords_stop_further_tries(buyer, visitor, email):
    wrong = {"email": email, "password": "guess"}
    assert [visitor.post("/sign-in", data=wrong).status_code for _ in range(5)] == [422] * 5
    assert visitor.post("/sign-in", data=BUYER | {"email": email}).status_code == 429


def test_a_form_needs_its_token_and_our_origin(buyer, visitor):
    elsewhere = {"Origin": "http://other.invalid"}
    assert visitor.post("/sign-in", data=BUYER, headers=elsewhere).status_code == 403
    visitor.post("/sign-in", data=BUYER)
    assert visitor.post("/costs", data={"order_cost": "1"}).status_code == 403
    assert submit(visitor, "/costs", order_cost="1").status_code == 200
    assert visitor.get("/api/v1/costs").status_code == 401


def test_a_new_password_signs_other_browsers_out(buyer, visitor, site):
    with anonymous(site) as other:
        for each in (visitor, other):
            each.post("/sign-in", data=BUYER)
        new = {"password": "battery staple"}
        assert submit(visitor, "/account", current_password="guess", **new).status_code == 422
        submit(visitor, "/account", current_password=PASSWORD, **new)
        assert (signed_in(visitor), signed_in(other)) == (True, False)
        other.post("/sign-in", data=BUYER | new)
        assert signed_in(other)


def test_an_admin_invites_limits_and_removes_a_user(client, visitor):
    load_small_chain()
    invited = client.post("/admin/users", data={"email": "b@example.com", "role": "planner"})
    visitor.post(shown_secret(invited), data={"password": PASSWORD})
    client.post("/admin/users/2", data={"role": "viewer", "departments": "Home"})
    assert "Viewer for Home" in visitor.get("/account").text
    client.post("/admin/users/2/delete")
    assert not signed_in(visitor)
    assert "only admin" in client.post("/admin/users/1/delete").text
    assert "only admin" in client.post("/admin/users/1", data={"role": "viewer"}).text


def test_secrets_are_stored_only_as_hashes_and_a_token_can_be_revoked(buyer, client, visitor, home):
    token = shown_secret(client.post("/admin/tokens", data={"name": "erp", "role": "viewer"}))
    visitor.headers["Authorization"] = f"Bearer {token}"
    assert visitor.get("/api/v1/skus").status_code == 200
    stored = b"".join(path.read_bytes() for path in home.glob("packwise.db*"))
    assert b"$argon2id$" in stored
    for secret in (token, PASSWORD, client.cookies["packwise_session"]):
        assert secret.encode() not in stored
    with writing() as session:
        tokens.revoke(session, "erp")
    assert visitor.get("/api/v1/skus").status_code == 401


def test_the_record_says_who_changed_what(client, site):
    load("skus", "sku,pack\nA,6\n")
    with connect(site, "planner") as planner:
        planner.put("/api/v1/skus", json=[{"sku": "A", "pack": 8}])
        planner.patch("/api/v1/costs", json={"picking_cost": 0.3})
        planner.patch("/api/v1/costs", json={"picking_cost": -1})
    costs, data = client.get("/api/v1/changes?author=token planner").json()["items"]
    assert costs["detail"] == "Changed picking_cost from 0.2 to 0.3"
    assert "A: pack from 6 to 8" in data["detail"]
