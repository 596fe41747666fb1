"""Charts of a whole run: where its saving lies, and how sure it is."""

from collections.abc import Sequence
from html import escape

from app.studies.ship_packs.charts import PALE
from app.web.charts import ACCENT, Chart, bars, chart, cost_bars, money_axis
from packwise.base.columns import Row
from packwise.costs.components import PACK_COSTS
from packwise.studies.ship_packs.sensitivity import SUBJECTS

_CLASS_COLOURS = {"A": ACCENT, "B": "#5aa9a3", "C": "#c3cbd2"}


def pareto(points: Sequence[Row], label: str) -> Chart:
    """Draw the running share of the saving, with an area for each class."""
    areas, last = [], {"rank": 0, "cumulative_share": 0}
    for name, colour in _CLASS_COLOURS.items():
        if own := [point for point in points if point["abc"] == name]:
            areas.append(
                {
                    "name": f"Class {name}",
                    "x": [point["rank"] for point in (last, *own)],
                    "y": [point["cumulative_share"] for point in (last, *own)],
                    "mode": "lines",
                    "fill": "tozeroy",
                    "line": {"color": colour},
                    "hovertemplate": "The first %{x:,}: %{y:.0%}<extra></extra>",
                }
            )
            last = own[-1]
    return chart(
        f"The running share of the saving over {label}, largest first",
        areas,
        height=260,
        showlegend=True,
        xaxis={"title": {"text": f"{label}, largest saving first"}}
        | ({"dtick": 1} if last["rank"] < 10 else {}),
        yaxis={"tickformat": ".0%", "range": [0, 1.02]},
    )


def by_department(departments: Sequence[Row], currency: str) -> Chart:
    """Bars to the right are savings; bars to the left are costs that rise."""
    shown = departments[:20]
    names = [escape(row["department"], quote=False) for row in shown]
    return chart(
        "The yearly saving in each department, by cost",
        cost_bars(PACK_COSTS, names, shown, "saving_", orientation="h"),
        height=110 + 32 * len(shown),
        barmode="relative",
        showlegend=True,
        xaxis=money_axis("Saving a year", currency) | {"showgrid": True},
        yaxis={"type": "category", "autorange": "reversed", "showgrid": False},
    )


def tornado(scenarios: Sequence[Row], saving: float, currency: str) -> Chart:
    """Draw how far each scenario moves the saving, the widest at the top."""
    ranked = sorted(scenarios, key=lambda row: abs(row["saving"] - saving))
    order = list(dict.fromkeys(SUBJECTS[row["subject"]] for row in reversed(ranked)))[::-1]
    traces = []
    for name, sign, colour in (("Lower", -1, PALE), ("Higher", 1, ACCENT)):
        rows = [row for row in ranked if row["change"] * sign > 0]
        traces.append(
            bars(
                [SUBJECTS[row["subject"]] for row in rows],
                [row["saving"] - saving for row in rows],
                colour,
                orientation="h",
                name=name,
                base=saving,
                hoverinfo="skip",
            )
        )
    return chart(
        "The yearly saving with demand and each rate lower and higher",
        traces,
        height=110 + 44 * len(order),
        barmode="group",
        showlegend=True,
        xaxis=money_axis("Saving a year", currency) | {"showgrid": True},
        yaxis={"categoryorder": "array", "categoryarray": order, "showgrid": False},
    )
