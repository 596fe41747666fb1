"""The flows between stores, and the ranking of methods."""

import math
from collections.abc import Sequence
from html import escape
from operator import itemgetter
from typing import Any

from app.web.charts import ACCENT, INK, MUTED, Chart, bars, chart, money_axis
from packwise.base.columns import Row
from packwise.base.formatting import count, money

SENDS, RECEIVES, LOSS = "#e3a63b", ACCENT, "#c8483c"
_MOST_NAMES = 60

_Point = tuple[float, float]


def flows(trips: Sequence[Row], stores: Sequence[Row], currency: str) -> Chart:
    """Draw trips as arrows: on a map if every store has coordinates, and else across a circle."""
    ends = {trip[end] for trip in trips for end in ("from_store", "to_store")}
    stores = [store for store in stores if store["store"] in ends]
    places, most_units = _places(stores), max(trip["units"] for trip in trips)
    names = {store["store"]: escape(store["name"] or store["store"]) for store in stores}
    traces = [
        _arrow(
            places[trip["from_store"]],
            places[trip["to_store"]],
            1 + 4 * trip["units"] / most_units,
            f"{names[trip['from_store']]} → {names[trip['to_store']]}<br>"
            f"{count(trip['units'], 'unit')}, net gain {money(trip['net_gain'], currency)}",
        )
        for trip in trips
    ]
    for label, colour, sends in (
        ("Mostly sends", SENDS, True),
        ("Mostly receives", RECEIVES, False),
    ):
        these = [each for each in stores if (each["units_out"] > each["units_in"]) == sends]
        traces.append(
            {
                "name": label,
                "mode": "markers+text" if len(stores) <= _MOST_NAMES else "markers",
                "x": [places[each["store"]][0] for each in these],
                "y": [places[each["store"]][1] for each in these],
                "text": [names[each["store"]] for each in these],
                "textposition": "top center",
                "cliponaxis": False,
                "marker": {"size": 12, "color": colour, "line": {"color": INK, "width": 1}},
                "hoverinfo": "text",
                "hovertext": [
                    f"{names[each['store']]}<br>{each['units_out']:,} out, {each['units_in']:,} in"
                    for each in these
                ],
            }
        )
    return chart(
        "Arrows from senders to receivers; the table of trips has the figures",
        traces,
        height=520 if len(stores) > 6 else 300,
        showlegend=True,
        hovermode="closest",
        margin={"l": 40, "r": 40, "t": 24, "b": 8},
        xaxis={"visible": False},
        yaxis={"visible": False},
    )


def _places(stores: Sequence[Row]) -> dict[str, _Point]:
    if all(None not in (store["latitude"], store["longitude"]) for store in stores):
        # Most trips join near neighbours, so the map keeps the stores' order and not their spacing.
        x, y = (
            {each["store"]: n for n, each in enumerate(sorted(stores, key=itemgetter(axis)))}
            for axis in ("longitude", "latitude")
        )
        return {code: (x[code], y[code]) for code in x}
    step = math.tau / len(stores)
    return {
        each["store"]: (-math.cos(n * step), math.sin(n * step)) for n, each in enumerate(stores)
    }


def _arrow(start: _Point, end: _Point, width: float, label: str) -> dict[str, Any]:
    """The head sits past the middle, clear of the stores and of a trip the other way."""
    x, y = ([a, a + 0.65 * (b - a), b] for a, b in zip(start, end, strict=True))
    head = {"symbol": "arrow", "angleref": "previous", "size": [0, 9 + 2 * width, 0]}
    return {
        "mode": "lines+markers",
        "x": x,
        "y": y,
        "line": {"width": width, "color": MUTED},
        "marker": head | {"color": MUTED, "opacity": 1, "line": {"width": 0}},
        "opacity": 0.7,
        "showlegend": False,
        "hovertext": ["", label, ""],
        "hoverinfo": ["skip", "text", "skip"],
    }


def ranking(gains: dict[str, float], currency: str) -> Chart:
    """Bars of net gain by method, the first on top. Zero is what no transfers would earn."""
    low, high = min(0, *gains.values()), max(0, *gains.values())
    room = (high - low) * 0.15 or 1
    trace = bars(
        gains,
        gains.values(),
        [ACCENT if gain >= 0 else LOSS for gain in gains.values()],
        orientation="h",
        text=[money(gain, currency) for gain in gains.values()],
        textposition="outside",
        cliponaxis=False,
        hoverinfo="skip",
    )
    return chart(
        "The net gain of each method at its best, against no transfers",
        [trace],
        height=70 + 34 * len(gains),
        xaxis=money_axis("Net gain", currency)
        | {"range": [low - room * (low < 0), high + room], "zeroline": True, "showgrid": True},
        yaxis={"showgrid": False, "autorange": "reversed", "ticklabelstandoff": 8},
    )
