"""The ship-pack charts. A cost component has the same colour in all of them."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from app.web.charts import ACCENT, INK, Chart, bars, chart, cost_bars, money_axis
from packwise.base.columns import Row
from packwise.base.formatting import money
from packwise.costs.components import COMPONENT_LABELS, PACK_COSTS, colours
from packwise.ship_packs import Season

COLOURS = colours(PACK_COSTS)
SEASON, PALE, LOSS = "#d9741a", "#9cc5c4", "#b3261e"


def saving_by_component(components: Sequence[Row], currency: str) -> Chart:
    """Bars to the right are savings; bars to the left are costs that rise."""
    moved = sorted((row for row in components if row["saving"]), key=lambda row: row["saving"])
    decimals = 0 if sum(row["current_cost"] for row in components) >= 100 else 2
    trace = bars(
        [COMPONENT_LABELS[row["component"]] for row in moved],
        [row["saving"] for row in moved],
        [COLOURS[row["component"]] for row in moved],
        orientation="h",
        text=[_bar_label(row["saving"], currency, decimals) for row in moved],
        textposition="outside",
        cliponaxis=False,
        hoverinfo="skip",
    )
    low, high = (extreme([0, *(row["saving"] for row in moved)]) for extreme in (min, max))
    room = (high - low) * 0.3
    return chart(
        "The yearly saving in each cost",
        [trace],
        height=70 + 30 * max(len(moved), 3),
        xaxis=money_axis("Saving a year", currency)
        | {"range": [low - room * (low < 0), high + room], "zeroline": True, "showgrid": True},
        yaxis={"showgrid": False},
    )


def _bar_label(amount: float, currency: str, decimals: int) -> str:
    """Millions in full would not fit beside their bars."""
    if abs(amount) < 1e6:
        return money(amount, currency, decimals)
    return f"{money(amount / 1e6, currency, 1)}M"


def cost_curve(
    curve: Sequence[Row], today: int, recommended: int, currency: str, advice: str = "Ask for"
) -> Chart:
    """Stack each pack's costs, framed on the two packs that the buyer is comparing."""
    shown = [row for row in curve if row["pack"] <= max(24, 2 * today, 2 * recommended)]
    position = {row["pack"]: index for index, row in enumerate(shown)}
    total = {row["pack"]: row["total"] for row in shown}
    top = min(max(total.values()) * 1.3, max(total[today], total[recommended]) * 2) or 1
    stacks = cost_bars(PACK_COSTS, [str(pack) for pack in total], shown)
    for each in stacks:
        each["marker"]["opacity"] = [1 if pack in (today, recommended) else 0.5 for pack in total]
    marks = {
        recommended: advice,
        today: "Today" if today != recommended or advice != "Ask for" else "Keep",
    }
    annotations = [
        {
            "x": position[pack],
            "y": total[pack],
            "text": f"<b>{word} {pack}</b><br>{money(total[pack], currency)}",
            "ax": 0 if today == recommended else -28 if pack == min(marks) else 28,
            "ay": -48,
            "arrowcolor": INK,
            "arrowwidth": 1,
            "bgcolor": "white",
            "bordercolor": INK if word == "Today" else ACCENT,
            "borderpad": 3,
        }
        for pack, word in marks.items()
    ]
    return chart(
        "The yearly cost of each pack, stacked by cost",
        stacks,
        height=380,
        barmode="stack",
        hovermode="x unified",
        showlegend=True,
        annotations=annotations,
        xaxis={"title": {"text": "Units in a pack"}, "type": "category", "tickangle": 0},
        yaxis=money_axis("Cost a year", currency) | {"range": [0, top]},
        meta={"cut_off": max(total.values()) > top},
    )


def weekly_sales(weeks: Sequence[Row], of_sku: Row | None = None) -> Chart:
    """The weeks from the SKU's `season_start_week` to its `season_end_week` stand out."""
    colours = [ACCENT] * len(weeks)
    if of_sku and of_sku["season_start_week"]:
        season = Season(of_sku["season_start_week"], of_sku["season_end_week"])
        numbers = [date.fromisoformat(row["week"]).isocalendar().week for row in weeks]
        colours = [SEASON if high else ACCENT for high in season.holds(np.array(numbers, int))]
    trace = bars(
        [row["week"] for row in weeks],
        [row["units"] for row in weeks],
        colours,
        hovertemplate="Week %{x|%-V, from %-d %b %Y}: %{y:,.0f} units<extra></extra>",
    )
    return chart(
        "Units sold each week in all stores",
        [trace],
        height=220,
        yaxis={"title": {"text": "Units"}},
    )
