"""The two-echelon charts."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from app.web.charts import ACCENT, INK, MUTED, Chart, bars, chart, money_axis
from packwise.base.columns import Row
from packwise.base.formatting import money, number, percent
from packwise.costs.components import LOT_COSTS, colours
from packwise.studies.two_echelon.tables import COSTS

# Each takes the colour of the ship-pack cost that is nearest in meaning.
COLOURS = colours(LOT_COSTS)
MOST_LOCATIONS = 45
_PALE = "#8fc3c0"


def stock_by_location(places: Sequence[Row], currency: str) -> Chart:
    """Stacked values, with each location's days of cover as a dot on a second axis."""
    at = list(range(len(places)))
    traces = [
        bars(at, [row[name] for row in places], colour, name=label)
        for name, label, colour in (
            ("cycle_stock_value", "Cycle stock", _PALE),
            ("safety_stock_value", "Safety stock", ACCENT),
        )
    ]
    cover = _dots(places, "days_of_cover", "Days of cover", {"color": INK, "symbol": "diamond"})
    return chart(
        "The value and days of cover of each location's stock",
        [*traces, cover | {"yaxis": "y2"}],
        height=340,
        barmode="stack",
        hovermode="x unified",
        showlegend=True,
        xaxis=_location_axis(places),
        yaxis=money_axis("Stock value", currency),
        yaxis2={
            "title": {"text": "Days of cover"},
            "overlaying": "y",
            "side": "right",
            "rangemode": "tozero",
            "tickmode": "auto",
            "hoverformat": ",.1f",
            "showgrid": False,
            "automargin": True,
            "fixedrange": True,
        },
    )


def service_by_location(places: Sequence[Row]) -> Chart:
    target = _dots(places, "target_service_level", "Target", {}) | {
        "mode": "lines",
        "line": {"color": MUTED, "dash": "dash", "width": 1, "shape": "hvh"},
    }
    traces = [
        target,
        _dots(places, "service_level", "Promised", {"color": INK, "symbol": "circle-open"}),
    ]
    if any(row["simulated_service_level"] is not None for row in places):
        margins = [row.get("service_margin", 0) for row in places]
        simulated = _dots(places, "simulated_service_level", "Simulated", {"color": ACCENT})
        traces.append(simulated | {"error_y": {"array": margins, "color": ACCENT, "width": 0}})
    return chart(
        "Each location's promised and simulated service level, beside the target",
        traces,
        height=300,
        hovermode="x unified",
        showlegend=True,
        xaxis=_location_axis(places),
        yaxis={"title": {"text": "Days without backorders"}, "tickformat": ".2%"},
    )


def lot_costs(costs: Mapping[str, Mapping[str, float]], currency: str) -> Chart:
    """A stacked bar for each entry of `costs`, which is keyed by its label."""
    traces = [
        bars(
            costs,
            [each[name] for each in costs.values()],
            COLOURS[name],
            orientation="h",
            name=label,
        )
        for name, label in COSTS.items()
    ]
    return chart(
        "The yearly cost of each lot, stacked by cost",
        traces,
        height=110 + 40 * len(costs),
        barmode="stack",
        showlegend=True,
        xaxis=money_axis("Cost a year", currency) | {"showgrid": True},
        yaxis={"showgrid": False, "autorange": "reversed", "ticksuffix": " "},
    )


def service_steps(steps: Sequence[Row], target: float, currency: str) -> Chart:
    trace = bars(
        [f"{number(row['service_level'] * 100, 6).rstrip('0').rstrip('.')}%" for row in steps],
        [row["stock_value"] for row in steps],
        [ACCENT if row["service_level"] == target else _PALE for row in steps],
        text=["", *(f"+{money(row['extra_stock_value'], currency)}" for row in steps[1:])],
        textposition="outside",
        cliponaxis=False,
        hoverinfo="x+y",
    )
    return chart(
        f"The stock needed for each service level; the target is {percent(target, 2)}",
        [trace],
        height=300,
        xaxis={"title": {"text": "Service level"}, "type": "category"},
        yaxis=money_axis("Stock value", currency),
    )


def _dots(places: Sequence[Row], name: str, label: str, marker: dict[str, Any]) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "markers",
        "name": label,
        "x": list(range(len(places))),
        "y": [row[name] for row in places],
        "marker": marker | {"size": 7},
    }


def _location_axis(places: Sequence[Row]) -> dict[str, Any]:
    """Positions instead of categories, because a DC and a store may have the same code."""
    return {
        "tickvals": list(range(len(places))),
        "ticktext": [escape(row["location"][:20], quote=False) for row in places],
        "range": [-0.6, len(places) - 0.4],
        "zeroline": False,
    }
