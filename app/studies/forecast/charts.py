"""Sales, demand and forecast by week, with the band and with what happened in each week."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from app.web.charts import ACCENT, INK, MUTED, Chart, bars, chart
from packwise.base.columns import Row
from packwise.forecast.quantiles import quantile
from packwise.studies.forecast.tables import BY_WEEK

_PALE, _BAND = "#b9c4cc", "rgba(23, 102, 107, 0.18)"
_MARKS = {
    "promoted": ("Promotion", "diamond", "#b3541e"),
    "empty": ("Empty shelves", "circle-open", "#a3282e"),
    "closed": ("Closed or ended", "x-thin-open", INK),
    "adjusted": ("Other adjustment", "triangle-up", "#6a4c9c"),
}
# In a large group something happens somewhere every week, so a mark needs this share of its items.
_WORTH_A_MARK = 0.05


def weeks_chart(rows: Iterable[Row]) -> Chart | None:
    """Draw rows of any of the tables by week. Those of one week are added up."""
    found = pd.DataFrame(list(rows), columns=["week", *BY_WEEK]).set_index("week").astype(float)
    weeks = found.groupby("week").sum(min_count=1)
    if not (weeks := weeks[weeks["items"].cumsum() > 0]).size:
        return None
    ahead, tested = weeks[weeks["sales"].isna()], weeks.dropna(subset=["sales", "forecast"])
    drawn = [bars(weeks.index, _values(weeks["sales"]), _PALE, name="Sales")]
    if ((weeks["demand"] - weeks["sales"]).abs() > 0.02 * weeks["sales"].abs()).any():
        drawn.append(_line(weeks["demand"], "Demand, as adjusted", color=MUTED, width=1))
    low, high = _band(ahead, tested)
    edge = {"x": [*ahead.index], "mode": "lines", "line": {"width": 0}}
    drawn += [
        edge | {"y": _values(low), "name": "Band, from 5%", "showlegend": False},
        edge
        | {"y": _values(high), "name": "Band of 5% to 95%", "fill": "tonexty", "fillcolor": _BAND},
        _line(tested["forecast"], "Forecast, as tested", color=ACCENT, width=2, dash="dot"),
        _line(ahead["forecast"], "Forecast", color=ACCENT, width=2.5) | {"mode": "lines+markers"},
    ]
    return chart(
        "Weekly sales, the forecast and its band, with promotions, empty shelves and closures",
        [each for each in (*drawn, *_marks(weeks)) if each["x"]],
        height=380,
        showlegend=True,
        hovermode="x unified",
        xaxis={"type": "date", "anchor": "y2"},
        yaxis={"title": {"text": "Units a week"}, "rangemode": "tozero", "domain": [0.14, 1]},
        yaxis2={"visible": False, "domain": [0, 0.12], "range": [-0.6, 3.6], "fixedrange": True},
    )


def _band(ahead: pd.DataFrame, tested: pd.DataFrame) -> tuple[Any, ...]:
    """Items err together, so the band widens by what their sum missed beyond their variances."""
    excess = ((tested["demand"] - tested["forecast"]) ** 2 - tested["variance"]).sum()
    shared = max(excess, 0) / max((tested["forecast"] ** 2).sum(), 1e-9)
    variance = ahead["variance"] + shared * ahead["forecast"] ** 2
    return tuple(
        quantile(ahead["forecast"].to_numpy(), variance.to_numpy(), p) for p in (0.05, 0.95)
    )


def _line(values: pd.Series, name: str, **line: Any) -> dict[str, Any]:
    return {"x": [*values.index], "y": _values(values), "name": name, "mode": "lines", "line": line}


def _marks(weeks: pd.DataFrame) -> Iterable[dict[str, Any]]:
    for row, (column, (name, symbol, colour)) in enumerate(_MARKS.items()):
        share = (weeks[column] / weeks["items"].clip(lower=1)).clip(upper=1)
        share = share[(share >= _WORTH_A_MARK) | ((share > 0) & (weeks["items"].max() <= 400))]
        yield {
            "x": [*share.index],
            "y": [3 - row] * len(share),
            "text": [f"{each:.0%} of items" for each in share],
            "hovertemplate": "%{text}",
            "name": name,
            "mode": "markers",
            "yaxis": "y2",
            "marker": {"symbol": symbol, "color": colour, "size": _values(4 + 5 * share**0.5)},
        }


def _values(numbers: Any) -> list[float | None]:
    return [None if np.isnan(each) else round(float(each), 1) for each in numbers]
