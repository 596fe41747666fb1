"""The reorder-point charts. Each rule has the same colour in all of them."""

from collections.abc import Sequence
from html import escape

from app.web.charts import ACCENT, INK, MUTED, Chart, bars, chart
from packwise.base.columns import Row
from packwise.base.formatting import percent
from packwise.studies.reorder_points.tables import MEASURES

_IDEAL, _PALE = "#d0922b", "#b4bec7"
_RULES = (("", "Reorder points", ACCENT), ("ideal_", "Ideal-stock rule", _IDEAL))


def both_rules(rows: Sequence[Row], labels: Sequence[str], period: str) -> Chart:
    """Draw stock-out days, mean stock and orders side by side, a pair of bars for each row."""
    traces, axes = [], {}
    for panel, (name, column) in enumerate(MEASURES.items()):
        axis, longest = "" if panel == 0 else str(panel + 1), 0
        for rule, label, colour in _RULES:
            values = [row[period + rule + name] for row in rows]
            longest = max(longest, *(value or 0 for value in values))
            traces.append(
                bars(
                    range(len(rows)),
                    values,
                    colour,
                    orientation="h",
                    name=label,
                    showlegend=panel == 0,
                    xaxis=f"x{axis}",
                    offsetgroup=label,
                    text=[column.display(value, "") for value in values],
                    textposition="outside",
                    constraintext="none",
                    cliponaxis=False,
                    hoverinfo="skip",
                )
            )
        axes[f"xaxis{axis}"] = {
            "title": {"text": column.label},
            "domain": [panel / 3, (panel + 0.92) / 3],
            "range": [0, 1.5 * (longest or 1)],
            "showticklabels": False,
            "showgrid": False,
            "zeroline": True,
            "zerolinecolor": MUTED,
            "fixedrange": True,
            "automargin": True,
        }
    names = {"tickvals": list(range(len(rows))), "ticktext": [escape(each) for each in labels]}
    return chart(
        "Stock-out days, mean stock and orders under both rules",
        traces,
        height=104 + max(38 * len(rows), 64),
        margin={"l": 8, "r": 8, "t": 8, "b": 48},
        showlegend=True,
        yaxis=names | {"autorange": "reversed", "showgrid": False, "zeroline": False},
        **axes,
    )


def risk_curve(curve: Sequence[Row], reorder_point: int, promised: float) -> Chart:
    stock = [row["stock"] for row in curve]
    at_point = curve[stock.index(reorder_point)]["stockout_probability"]
    trace = bars(
        stock,
        [row["stockout_probability"] for row in curve],
        [ACCENT if each >= reorder_point else _PALE for each in stock],
        hovertemplate="With %{x:,} in stock: %{y:.2%}<extra></extra>",
    )
    mark = {
        "x": reorder_point,
        "y": at_point,
        "text": f"<b>Reorder at {reorder_point:,}</b><br>{percent(at_point, 2)} risk",
        "ax": 0,
        "ay": -56,
        "arrowcolor": INK,
        "arrowwidth": 1,
        "bgcolor": "white",
        "bordercolor": ACCENT,
        "borderpad": 3,
    }
    promise = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": promised, "y1": promised}
    return chart(
        "The risk of running out at each level of stock",
        [trace],
        height=300,
        annotations=[mark],
        shapes=[promise | {"line": {"color": MUTED, "width": 1, "dash": "dot"}}],
        xaxis={"title": {"text": "Units in stock when the order is placed"}, "zeroline": False}
        | ({"dtick": 1} if len(stock) <= 20 else {}),
        yaxis={"title": {"text": "Risk of running out"}, "tickformat": ".1~%"},
    )


def stock_over_time(days: Sequence[Row]) -> Chart:
    def series(column: str, name: str, **style: object) -> dict[str, object]:
        dates, values = [row["date"] for row in days], [row[column] for row in days]
        return {"name": name, "x": dates, "y": values, **style}

    dotted = {"color": INK, "width": 1, "dash": "dot", "shape": "hvh"}
    traces = [
        series("units", "Demand", type="bar", marker={"color": _PALE}),
        *(
            series(f"{rule}stock", label, mode="lines", line={"color": colour, "width": 2})
            for rule, label, colour in _RULES
        ),
        series("reorder_point", "Reorder at", mode="lines", line=dotted),
    ]
    return chart(
        "Closing stock each day under both rules",
        traces,
        height=340,
        showlegend=True,
        hovermode="x unified",
        yaxis={"title": {"text": "Units"}, "hoverformat": ",.2~f", "rangemode": "tozero"},
    )
