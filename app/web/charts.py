"""Charts as Plotly figures in the house style. `static/charts.js` draws them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from packwise.base.formatting import currency_sign
from packwise.costs.components import CostComponent

INK, MUTED, GRID, ACCENT = "#1c2630", "#55626f", "#e3e8ec", "#17666b"


@dataclass(frozen=True)
class Chart:
    """`description` is what a screen reader says. Plotly reads tags: `html.escape` users' text."""

    description: str
    figure: dict[str, Any]


def chart(description: str, traces: list[dict[str, Any]], height: int, **layout: Any) -> Chart:
    """Return a chart with Plotly's `layout` laid over the house style."""
    axis: dict[str, Any] = {
        "automargin": True,
        "fixedrange": True,
        "gridcolor": GRID,
        "zerolinecolor": MUTED,
    }
    axis |= {"separatethousands": True, "ticklabelstandoff": 3}
    style = {
        "height": height,
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
        "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
        "showlegend": False,
        "legend": {"orientation": "h", "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
        "xaxis": axis | {"showgrid": False} | layout.pop("xaxis", {}),
        "yaxis": (upright := axis | layout.pop("yaxis", {})),
    }
    if "title" in upright:
        upright["title"] = {"standoff": 10} | upright["title"]
    return Chart(description, {"data": traces, "layout": style | layout})


def money_axis(title: str, currency: str) -> dict[str, Any]:
    return {
        "title": {"text": f"{title} ({currency_sign(currency).strip()})"},
        "hoverformat": ",.2f",
    }


def bars(labels: Iterable[Any], values: Iterable[Any], colour: Any, **style: Any) -> dict[str, Any]:
    """Return a trace of bars, in one colour or one each. `orientation="h"` lays them down."""
    along, up = "yx" if style.get("orientation") == "h" else "xy"
    return {
        "type": "bar",
        along: list(labels),
        up: list(values),
        "marker": {"color": colour},
    } | style


def cost_bars(
    components: Mapping[Any, CostComponent],
    labels: Sequence[Any],
    costs: Sequence[Mapping[str, float]],
    prefix: str = "",
    **style: Any,
) -> list[dict[str, Any]]:
    """Return a trace for each component that is not zero throughout, to be stacked."""
    return [
        bars(labels, values, each.colour, name=each.label, **style)
        for name, each in components.items()
        if any(values := [row[prefix + name] for row in costs])
    ]
