"""The same pages and API routes of a small chain and a large one, asked for in turns."""

import statistics
import time

import httpx

_SKU, _SUPPLIER = "1000123", "Supplier+0007"
_TABLE = "/api/v1/runs/{run}/tables"
RESULTS = [
    "/runs/{run}",
    "/runs/{run}?sort=-current_cost&page=4",
    "/runs/{run}?sort=name&department=Grocery",
    "/runs/{run}?q=no.+1",
    f"/runs/{{run}}/sku?sku={_SKU}",
    "/runs/{run}/priorities",
    "/runs/{run}/certainty",
    f"/runs/{{run}}/desk?supplier={_SUPPLIER}",
    "/runs/{run}/tables/curves?page=9",
    "/api/v1/runs/{run}",
    f"{_TABLE}/recommendations",
    f"{_TABLE}/recommendations?offset=200&sort=-name",
    f"{_TABLE}/recommendations?supplier={_SUPPLIER}",
    f"{_TABLE}/recommendations?q=no.+1&assumptions=weekly_sales",
    f"{_TABLE}/curves?offset=9000",
    f"{_TABLE}/curves?sku={_SKU}",
]
OTHERS = [
    "/",
    f"/sku?sku={_SKU}",
    "/decisions",
    "/api/v1/decisions/months",
    "/data/skus",
    "/data/listings",
    "/data/sales",
    "/api/v1/skus",
    "/api/v1/skus?sort=-price",
    "/api/v1/listings",
    f"/api/v1/listings?sku={_SKU}",
    "/api/v1/sales",
    f"/api/v1/sales?sku={_SKU}",
]
SCANS = ["/api/v1/skus?q=no.+299", "/api/v1/listings?sort=-min_display"]
"""These read a whole table of the catalogue."""
_ROUNDS = 15


def compare_pages(
    small: tuple[httpx.Client, int], large: tuple[httpx.Client, int], paths: list[str]
) -> float:
    """Each side is a client and its run. Print each path's median times; return the worst ratio."""
    worst = 0.0
    for path in paths:
        rounds = [
            [seconds_to_get(client, path.format(run=run)) for client, run in (small, large)]
            for _ in range(_ROUNDS)
        ]
        few, many = map(statistics.median, zip(*rounds, strict=True))
        worst = max(worst, many / few)
        print(
            f"  {1000 * few:4.0f} ms {1000 * many:4.0f} ms {many / few:5.2f}"
            f"  (first {1000 * rounds[0][0]:4.0f}, {1000 * rounds[0][1]:4.0f})  {path}",
            flush=True,
        )
    return worst


def seconds_to_get(client: httpx.Client, path: str) -> float:
    start = time.perf_counter()
    with client.stream("GET", path, timeout=None, follow_redirects=False) as answer:
        for _ in answer.raise_for_status().iter_raw():
            pass
    return time.perf_counter() - start
