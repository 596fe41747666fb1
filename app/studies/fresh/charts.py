"""The fresh-stock charts. A cost has the colour that it has in the ship-pack charts."""

from collections.abc import Sequence

from app.web.charts import ACCENT, INK, Chart, bars, chart, cost_bars, money_axis
from packwise.base.columns import Row
from packwise.base.formatting import money
from packwise.costs.components import FRESH_COSTS, colours

COLOURS = colours(FRESH_COSTS)
_TODAY = "#b4bec7"


def today_and_best(today: Row, best: Row, currency: str) -> Chart:
    totals = [
        {"x": at, "y": row["daily_cost"], "text": f"<b>{money(row['daily_cost'], currency)}</b>"}
        | {"showarrow": False, "yanchor": "bottom"}
        for at, row in enumerate((today, best))
    ]
    return chart(
        "The daily cost of today's policy and of the proposed one, stacked by cost",
        cost_bars(FRESH_COSTS, ["Today", "Proposed"], [today, best]),
        height=300,
        barmode="stack",
        bargap=0.45,
        showlegend=True,
        annotations=totals,
        yaxis=money_axis("Cost a day", currency),
    )


def by_age(today: Sequence[Row], best: Sequence[Row], measure: str, title: str) -> Chart:
    """Draw the "stock" or the "waste" of each age, in stores and at the DC together."""
    traces = [
        bars(
            [row["age"] for row in rows],
            [row[f"store_{measure}"] + row[f"dc_{measure}"] for row in rows],
            colour,
            name=name,
        )
        for name, rows, colour in (("Today", today, _TODAY), ("Proposed", best, ACCENT))
    ]
    return chart(
        f"{title}, by age",
        traces,
        height=280,
        showlegend=True,
        hovermode="x unified",
        xaxis={"title": {"text": "Days since production"}, "dtick": 1 + len(today) // 20},
        yaxis={"title": {"text": title}, "hoverformat": ",.2f"},
    )


def cost_of_service(rows: Sequence[Row], currency: str) -> Chart:
    line = {
        "type": "scatter",
        "mode": "lines+markers",
        "name": "",
        "x": [row["min_fill_rate"] for row in rows],
        "y": [row["daily_cost"] for row in rows],
        "line": {"color": ACCENT},
    }
    return chart(
        "The least daily cost at each floor on the fill rates",
        [line],
        height=300,
        xaxis={"title": {"text": "Lowest fill rate"}, "tickformat": ".1~%"},
        yaxis=money_axis("Cost a day", currency) | {"rangemode": "tozero"},
    )


def what_if(title: str, axis: str, rows: Sequence[Row], currency: str) -> Chart:
    """Stack the costs at each value, under the two fill rates. Rows have a `label`."""
    labels = [f"<b>{row['label']}</b>" if row["current"] else row["label"] for row in rows]
    traces = cost_bars(FRESH_COSTS, labels, rows)
    for bar in traces:
        bar["marker"]["opacity"] = [1 if row["current"] else 0.55 for row in rows]
    lines = [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "name": name,
            "x": labels,
            "y": [row[column] for row in rows],
            "yaxis": "y2",
            "line": style,
        }
        for name, column, style in (
            ("Store fill", "store_fill_rate", {"color": ACCENT}),
            ("DC fill", "dc_fill_rate", {"color": INK, "dash": "dot", "width": 1}),
        )
    ]
    lowest = min(min(row["store_fill_rate"], row["dc_fill_rate"]) for row in rows)
    fill_axis = {
        "title": {"text": "Fill rate"},
        "domain": [0.68, 1],
        "range": [min(lowest, 0.94) - 0.02, 1.01],
        "tickformat": ".0%",
        "hoverformat": ".1%",
        "automargin": True,
        "fixedrange": True,
    }
    return chart(
        f"{title}: the daily cost and the fill rates at each value",
        [*traces, *lines],
        height=380,
        barmode="stack",
        showlegend=True,
        hovermode="x unified",
        xaxis={"title": {"text": axis}, "type": "category"},
        yaxis=money_axis("Cost a day", currency) | {"domain": [0, 0.62]},
        yaxis2=fill_axis,
    )
