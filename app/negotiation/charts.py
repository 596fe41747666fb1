"""The charts of the desk and the dashboard."""

from collections.abc import Sequence

from app.negotiation.dashboard import Month
from app.negotiation.offers import PackValue
from app.web.charts import ACCENT, INK, Chart, chart, money_axis

_PALE, _LOSS, _OPEN = "#9cc5c4", "#dba7a3", "#e3a63b"


def saving_by_pack(values: Sequence[PackValue], marked: int | None, currency: str) -> Chart:
    """Frame the packs that save something; a steep loss would flatten the rest."""
    singles = [value for value in values if value.model == "single"]
    best = max(singles, key=lambda value: value.saving)
    shown = [each for each in singles if each.pack <= max(24, 2 * best.pack, marked or 0)]
    worst = min(each.saving for each in shown)
    bars = {
        "type": "bar",
        "x": [each.pack for each in shown],
        "y": [each.saving for each in shown],
        "customdata": [each.break_even_rise for each in shown],
        "marker": {
            "color": [
                ACCENT if each.pack == marked else _PALE if each.saving > 0 else _LOSS
                for each in shown
            ]
        },
        "hovertemplate": "Pack of %{x}: saves %{y:,.0f}, pays for %{customdata:.2%}<extra></extra>",
    }
    frame = (
        {"range": [max(worst, -best.saving) * 1.1, best.saving * 1.1]} if best.saving > 0 else {}
    )
    return chart(
        "The yearly saving of each pack against today's",
        [bars],
        height=260,
        xaxis={"title": {"text": "Units in a pack"}, "type": "category", "tickangle": 0},
        yaxis=money_axis("Saving a year", currency) | frame | {"zerolinecolor": INK},
    )


def by_month(months: Sequence[Month], currency: str) -> Chart:
    series = (
        ("found", "Found", _PALE),
        ("agreed", "Agreed", ACCENT),
        ("open", "Still open", _OPEN),
    )
    bars = [
        {
            "type": "bar",
            "name": label,
            "x": [f"{each.month:%b %Y}" for each in months],
            "y": [getattr(each, name) for each in months],
            "marker": {"color": colour},
        }
        for name, label, colour in series
    ]
    return chart(
        "The yearly savings found, agreed and still open, by month",
        bars,
        height=260,
        showlegend=True,
        xaxis={"type": "category", "range": [-0.5, max(len(months), 4) - 0.5]},
        yaxis=money_axis("Saving a year", currency),
    )
