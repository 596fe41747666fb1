"""Ranking the recommendations and adding them up."""

from typing import Any

import pandas as pd

from packwise.base.formatting import count, money
from packwise.costs.components import COMPONENT_LABELS
from packwise.costs.parameters import placeholder_warnings
from packwise.ship_packs import COMPONENTS
from packwise.studies.definition import Outcome, RunContext
from packwise.studies.notes import tally
from packwise.studies.scope import history_window
from packwise.studies.ship_packs import analogues, priorities, sensitivity
from packwise.studies.ship_packs.settings import ShipPackSettings
from packwise.studies.ship_packs.tables import RECOMMENDATIONS
from packwise.studies.skipped import skipped_in, unknown_warnings
from packwise.studies.tables import Tables


def combine(tables: Tables, run: RunContext[ShipPackSettings]) -> Outcome:
    found = RECOMMENDATIONS.conform(tables.get("recommendations"))
    found = found.sort_values(["saving", "sku"], ascending=[False, True])
    window = history_window(run.settings, run.sales_dates)
    new = analogues.is_new(found, window)
    like = analogues.narrowest(found[new], analogues.groups_of(found[~new]))
    found = found.assign(like_pack=like["pack"], like_basis=like["basis"])
    skipped = skipped_in(tables)
    components = pd.DataFrame(
        {
            "component": COMPONENTS,
            "current_cost": [float(found[f"current_{name}"].sum()) for name in COMPONENTS],
            "recommended_cost": [float(found[f"recommended_{name}"].sum()) for name in COMPONENTS],
        }
    )
    components["saving"] = components["current_cost"] - components["recommended_cost"]
    changed = found[found["change"] != "none"]
    summary = {
        "total_saving": float(found["saving"].sum()),
        "current_cost": float(found["current_cost"].sum()),
        "recommended_cost": float(found["recommended_cost"].sum()),
        "saving_by_component": dict(zip(COMPONENTS, components["saving"].tolist(), strict=True)),
        "skus_costed": len(found),
        "skus_changed": len(changed),
        "packs_down": int((found["change"] == "smaller").sum()),
        "packs_up": int((found["change"] == "larger").sum()),
        "by_model": _with_savings(changed, "model"),
        "skus_skipped": len(skipped),
        "skipped_by_reason": tally(skipped["reason"]),
        "start": window.start.isoformat(),
        "end": window.end.isoformat(),
        "warnings": _with_savings(found, "warnings"),
        "assumptions": _with_savings(found, "assumptions"),
    }
    return Outcome(
        _headline(summary, run.costs.currency),
        summary,
        {
            "recommendations": found,
            "components": components,
            "skipped": skipped,
            **priorities.totals(found),
            **sensitivity.totals(found, tables, run.settings),
        },
        unknown_warnings(skipped)
        + placeholder_warnings(run.costs)
        + _uncosted_losses(found, run.costs.currency)
        + _ending(summary, run.costs.currency),
    )


def _ending(summary: dict[str, Any], currency: str) -> list[str]:
    if not (ending := summary["warnings"].get("ends_soon")) or not ending["saving"]:
        return []
    saving, skus = money(ending["saving"], currency), count(ending["skus"], "SKU")
    return [f"{saving} of the saving is on {skus} to be discontinued within a year."]


def _uncosted_losses(found: pd.DataFrame, currency: str) -> list[str]:
    free = found[~(found["recommended_lost_sales"] > 0)]
    if not (falls := _with_savings(free, "warnings").get("fill_rate_falls")):
        return []
    saving, skus = money(falls["saving"], currency), count(int(falls["skus"]), "SKU")
    return [
        f"{saving} of the saving is on {skus} whose fill rate falls, with lost sales not costed. "
        "To cost them, give each SKU a price and run again with lost sales counted."
    ]


def _with_savings(found: pd.DataFrame, column: str) -> dict[str, dict[str, float]]:
    """Count the SKUs that carry each note, and the saving that rests on them."""
    noted = found[[column, "saving"]].explode(column).dropna()
    savings = noted.groupby(column)["saving"].sum()
    return {
        code: {"skus": skus, "saving": float(savings[code])}
        for code, skus in tally(noted[column]).items()
    }


def _headline(summary: dict[str, Any], currency: str) -> str:
    if not summary["skus_costed"]:
        return "No SKU could be costed. The skipped list says why."
    skus = count(summary["skus_costed"], "SKU")
    if not summary["skus_changed"]:
        return f"Keep today's packs: no change is worth making for the {skus} costed."
    savings = summary["saving_by_component"]
    largest = in_a_sentence(max(savings, key=savings.__getitem__))
    return (
        f"Change the pack of {summary['skus_changed']:,} of {skus} to save "
        f"{money(summary['total_saving'], currency)} a year, mostly in {largest}."
    )


def in_a_sentence(component: Any) -> str:
    return COMPONENT_LABELS[component].lower().replace("dc ", "DC ")
