"""Costing each SKU's packs, then choosing each group's sizes."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pandas as pd

from packwise.base.errors import some
from packwise.base.formatting import count, money
from packwise.costs.parameters import placeholder_warnings
from packwise.ship_packs import NoCommonPackError, NotCostableError, best_sizes, recommend_pack
from packwise.studies.definition import Outcome, RunContext
from packwise.studies.frames import stacked
from packwise.studies.scope import select_skus
from packwise.studies.ship_packs.inputs import PartInputs, costing_parts
from packwise.studies.skipped import skipped_in, unknown_warnings
from packwise.studies.source import Source
from packwise.studies.supplier_packs.settings import SupplierSettings
from packwise.studies.supplier_packs.tables import ASSIGNMENTS, MONEY, ONE_SIZE, TABLES
from packwise.studies.tables import Tables

_MOST_WARNINGS = 10


def plan(source: Source, run: RunContext[SupplierSettings]) -> Iterator[Tables]:
    settings = run.settings
    skus, unknown = select_skus(source, settings)
    if settings.group_by == "together" or (settings.group_by == "auto" and settings.skus):
        first, *others = skus["supplier"].unique()
        skus = skus.assign(supplier=first if first and not others else "Chosen SKUs")
    return costing_parts(source, run, skus, unknown)


def compute(part: Tables, run: RunContext[SupplierSettings]) -> Tables:
    shared, skus, costs = PartInputs(part, run), [], []
    for inputs, result in shared.each(recommend_pack):
        curve = result.curve
        row = {name: inputs.sku.get(name) for name in ("sku", "name", "supplier")}
        if row["supplier"] is None:
            shared.skipped.append(row | {"reason": "No supplier in the catalogue"})
            continue
        skus.append(
            row
            | {
                "current_pack": result.current_pack,
                "optimal_pack": result.optimal_pack,
                "current_cost": curve.total[curve.index(result.current_pack)],
            }
        )
        feasible = {"pack": curve.packs[curve.feasible], "cost": curve.total[curve.feasible]}
        costs.append((inputs.sku["sku"], feasible))
    return {
        "assignments": pd.DataFrame(skus),
        "costs": stacked(costs),
        "skipped": pd.DataFrame(shared.skipped),
    }


def combine(tables: Tables, run: RunContext[SupplierSettings]) -> Outcome:
    skus = ASSIGNMENTS.conform(tables.get("assignments")).set_index("sku")
    costs = tables["costs"].reindex(columns=["sku", "pack", "cost"])
    found: defaultdict[str, list[pd.DataFrame]] = defaultdict(list, skipped=[tables["skipped"]])
    clashes = []
    for supplier, own in costs.groupby(costs["sku"].map(skus["supplier"])):
        run.checkpoint()
        matrix = own.pivot(index="sku", columns="pack", values="cost")
        members = skus.loc[matrix.index]
        try:
            shared = _choose_sizes(members, matrix, run.settings.max_sizes)
        except NotCostableError as cause:
            clashes.append(f"{supplier}: {cause}")
            shared = {"skipped": members.reset_index().assign(reason=clashes[-1])}
        for name, frame in shared.items():
            found[name].append(frame.assign(supplier=supplier))
    result = {
        table.name: table.conform(pd.concat(found[table.name] or [pd.DataFrame()]))
        for table in TABLES
    }
    return _outcome(result, clashes, run)


def share(own: Tables, whole: Outcome, run: RunContext[SupplierSettings]) -> Outcome:
    """Each supplier keeps the sizes that were chosen for all of its SKUs."""
    assignments = ASSIGNMENTS.typed(own["assignments"])
    groups = assignments.assign(skus=1).groupby("supplier")
    suppliers = groups[["skus", *(each.name for each in MONEY)]].sum()
    suppliers["packs"] = whole.tables["suppliers"].set_index("supplier")["packs"]
    found = {"suppliers": suppliers.reset_index(), "one_size": ONE_SIZE.conform(None)}
    return _outcome(own | found, [], run)


def _outcome(result: Tables, clashes: list[str], run: RunContext[SupplierSettings]) -> Outcome:
    result["skipped"] = skipped_in(result)
    for name in ("suppliers", "assignments"):
        result[name] = result[name].sort_values("saving", ascending=False, kind="stable")
    suppliers = result["suppliers"]
    summary: dict[str, Any] = {each.name: float(suppliers[each.name].sum()) for each in MONEY} | {
        "suppliers": len(suppliers),
        "skus_costed": len(result["assignments"]),
        "skus_skipped": len(result["skipped"]),
        "groups_without_a_pack": len(clashes),
    }
    warnings = [f"{clash}. Allow more sizes, or widen their limits." for clash in clashes]
    headline = _headline(suppliers, summary, clashes, run)
    warnings = warnings[:_MOST_WARNINGS] + unknown_warnings(result["skipped"])
    warnings += placeholder_warnings(run.costs)
    return Outcome(headline, summary, result, warnings)


def _choose_sizes(members: pd.DataFrame, costs: pd.DataFrame, max_sizes: int) -> Tables:
    """Return one group's rows of each table."""
    try:
        best = best_sizes(costs, max_sizes)
    except NoCommonPackError as error:
        sizes = "no pack is" if max_sizes == 1 else f"no {max_sizes} packs are"
        raise NotCostableError(f"{sizes} feasible for all of {some(error.skus)}") from None
    cost, own_best = costs[list(best.packs)].min(axis=1), costs.min(axis=1)
    assignments = members.assign(
        pack=best.assignments,
        cost=cost,
        saving=members["current_cost"] - cost,
        unconstrained_cost=own_best,
        limit_cost=cost - own_best,
    )
    totals = {each.name: assignments[each.name].sum() for each in MONEY}
    return {
        "suppliers": pd.DataFrame([{"packs": list(best.packs), "skus": len(members), **totals}]),
        "assignments": assignments.reset_index(),
        "one_size": costs.dropna(axis=1).sum().rename("cost").reset_index(),
    }


def _headline(
    suppliers: pd.DataFrame,
    summary: dict[str, Any],
    clashes: list[str],
    run: RunContext[SupplierSettings],
) -> str:
    if suppliers.empty:
        return f"{clashes[0]}." if clashes else "No SKU could be costed. The skipped list says why."
    if len(suppliers) == 1:
        return supplier_answer(suppliers.iloc[0].to_dict(), run.costs.currency)
    sizes, worth = count(run.settings.max_sizes, "pack size"), _worth(summary, run.costs.currency)
    return f"With {sizes} for each of {len(suppliers):,} suppliers, {worth}"


def supplier_answer(row: dict[str, Any], currency: str) -> str:
    *others, last = map(str, row["packs"])
    packs = f"packs of {', '.join(others)} and {last}" if others else f"packs of {last}"
    return f"{row['supplier']}: with {packs}, {_worth(row, currency)}"


def _worth(totals: dict[str, Any], currency: str) -> str:
    amount = money(abs(totals["saving"]), currency)
    change = f"save {amount} a year" if totals["saving"] >= 0 else f"pay {amount} a year more"
    return f"you {change}. The limit costs {money(totals['limit_cost'], currency)}."
