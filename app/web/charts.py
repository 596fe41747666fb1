"""Charts as Plotly figures in the house style. `static/charts.js` draws them."""

from dataclasses import dataclass
from typing import Any

from packwise.base.formatting import currency_sign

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
