"""Many users on one installation."""

from concurrent.futures import ThreadPoolExecutor

from tests.support.servers import connect, ended, wait_until


def test_small_runs_and_twenty_clients_are_served_during_large_jobs(installation, wide_range):
    url = installation.serve()

    def start(client, **settings):
        queued = client.post("/api/v1/runs", json={"study": "ship-packs", "settings": settings})
        return queued.raise_for_status().headers["location"]

    def browse(number):
        with connect(url, "planner") as own:
            pages = [
                own.get(path) for path in ("/", "/data/skus", "/data/sales", "/runs", "/status")
            ]
            edit = own.put("/api/v1/skus", json=[{"sku": str(number), "name": "Edited"}])
            return [answer.status_code for answer in [*pages, edit]], start(own, skus=[str(number)])

    with connect(url) as client:
        large = start(client)
        wait_until(lambda: client.get(large).json()["progress"] > 0)
        small = start(client, skus=["1"])
        assert ended(client, small)["finished_at"] < ended(client, large)["finished_at"]

        upload = client.post("/api/v1/imports/sales", files={"file": wide_range(8, 104)})
        loading = upload.headers["location"]
        wait_until(lambda: client.get(loading).json()["status"] == "running")
        with ThreadPoolExecutor(20) as pool:
            statuses, runs = zip(*pool.map(browse, range(20)), strict=True)
        assert statuses == ([200] * 6,) * 20
        assert {ended(client, path)["status"] for path in [loading, *runs]} == {"done"}
        assert client.get(runs[0]).json()["created_at"] < client.get(loading).json()["finished_at"]
    log = installation.server.log.read_text()
    assert ("locked" in log, "Traceback" in log) == (False, False), log
