"""Finding the optimal packs of the range, and suggesting a pack from them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from packwise.base.errors import Fault, InvalidInputError, some
from packwise.base.formatting import count
from packwise.costs.parameters import placeholder_warnings
from packwise.ship_packs import leave_one_out, recommend_pack
from packwise.studies.definition import Outcome, RunContext
from packwise.studies.new_products.settings import BASES, NewProduct, NewProductSettings
from packwise.studies.new_products.tables import ERRORS, REFERENCES
from packwise.studies.scope import check_history, history_window, select_skus
from packwise.studies.ship_packs import analogues
from packwise.studies.ship_packs.inputs import PartInputs, costing_parts
from packwise.studies.ship_packs.tables import LEVELS
from packwise.studies.skipped import NO_SALES, skipped_in, unknown_warnings
from packwise.studies.source import Source
from packwise.studies.tables import Tables

_MOST_WARNINGS = 10
_DESCRIBED = ["sku", "name", *LEVELS]


def check(source: Source, settings: NewProductSettings) -> None:
    check_history(source, settings)
    skus, _ = select_skus(source, settings)
    known = {basis: set(skus[_column(basis)]) for basis in BASES}
    faults = []
    for name, products in settings.named.items():
        missing = [_named(each) for each in products if each.reference not in known[each.basis]]
        if missing:
            faults.append(Fault(f"no SKU here has {some(list(dict.fromkeys(missing)))}", name))
    if faults:
        raise InvalidInputError(faults)


def plan(source: Source, run: RunContext[NewProductSettings]) -> Iterator[Tables]:
    """Cost only the departments that hold the references: the others could change no pack."""
    skus, unknown = select_skus(source, run.settings)
    if asked := run.settings.asked:
        referred = pd.Series(False, skus.index)
        for basis in BASES:
            references = {each.reference for each in asked if each.basis == basis}
            referred |= skus[_column(basis)].isin(references)
        department = skus["department"].fillna("")
        skus = skus[department.isin(department[referred])].copy()
    return costing_parts(source, run, skus, unknown)


def compute(part: Tables, run: RunContext[NewProductSettings]) -> Tables:
    shared = PartInputs(part, run)
    references = [
        {name: inputs.sku.get(name) for name in _DESCRIBED}
        | {
            "optimal_pack": result.optimal_pack,
            "yearly_units": result.yearly_units,
            "history_weeks": result.observed_days / 7,
        }
        for inputs, result in shared.each(recommend_pack)
    ]
    unsold = [
        row["sku"] for row in shared.skipped if str(row["reason"]).startswith((NO_SALES, "Too new"))
    ]
    return {
        "references": pd.DataFrame(references),
        "skipped": pd.DataFrame(shared.skipped),
        "unsold": part["skus"].loc[part["skus"]["sku"].isin(unsold), _DESCRIBED],
    }


def combine(tables: Tables, run: RunContext[NewProductSettings]) -> Outcome:
    references, new = _references(tables, run)
    groups, errors = analogues.groups_of(references[~new]), _errors(references[~new])
    if run.settings.asked:
        wanted = pd.DataFrame(run.settings.asked)
    else:
        own = pd.concat([references[new], tables["unsold"]], ignore_index=True)
        own = own.join(analogues.narrowest(own, groups).drop(columns="pack"))
        wanted = own.rename(columns={"sku": "product", "optimal_pack": "own_pack"})

    optimum = references["optimal_pack"]
    items = pd.DataFrame(
        {"basis": "like_item", "reference": references["sku"], "skus": 1, "deviation": 0}
        | dict.fromkeys(("pack", "smallest", "largest"), optimum)
    )
    keys = dict.fromkeys(("basis", "reference"), object)
    known = pd.concat([groups.reset_index(), items]).astype(keys)
    found = wanted.astype(keys).merge(known, how="left", on=list(keys))
    found["error"] = found["basis"].map(errors.set_index("basis")["error"])
    suggestions, unanswered = found[found["pack"].notna()], found[found["pack"].isna()]
    asked = map(NewProduct._make, unanswered[list(NewProduct._fields)].to_numpy())
    unanswered = unanswered.assign(reason=[_reason(each) for each in asked])
    return _outcome(tables | {"suggestions": suggestions, "unanswered": unanswered}, run)


def share(own: Tables, whole: Outcome, run: RunContext[NewProductSettings]) -> Outcome:
    """Keep what was said of these SKUs. A product that is only a name may be a secret."""
    codes = {*own["references"]["sku"], *own["skipped"]["sku"]}
    about_products = {name: whole.tables[name] for name in ("suggestions", "unanswered")}
    found = {name: each[each["product"].isin(codes)] for name, each in about_products.items()}
    outcome = _outcome(own | found, run)
    if run.settings.asked and all(each.empty for each in found.values()):
        return replace(
            outcome, headline="These are the packs of your groups, for a new product to start with."
        )
    return outcome


def _references(
    tables: Tables, run: RunContext[NewProductSettings]
) -> tuple[pd.DataFrame, pd.Series]:
    """Return the SKUs that were costed, and which of them are new."""
    references = REFERENCES.conform(tables.get("references"))
    return references, analogues.is_new(references, history_window(run.settings, run.sales_dates))


def _outcome(tables: Tables, run: RunContext[NewProductSettings]) -> Outcome:
    references, new = _references(tables, run)
    groups, errors = analogues.groups_of(references[~new]), _errors(references[~new])
    suggestions, unanswered = tables["suggestions"], tables["unanswered"]
    summary: dict[str, Any] = {
        "products": len(suggestions),
        "unanswered": len(unanswered),
        "skus_compared": int((~new).sum()),
        "error_by_basis": dict(zip(errors["basis"], errors["error"].tolist(), strict=True)),
    }
    warnings = [f"{row.product}: {row.reason}." for row in unanswered[:_MOST_WARNINGS].itertuples()]
    skipped = skipped_in(tables)
    general = unknown_warnings(skipped) + placeholder_warnings(run.costs)
    return Outcome(
        _headline(suggestions, len(unanswered)),
        summary,
        {
            "suggestions": suggestions,
            "unanswered": unanswered,
            "errors": errors,
            "groups": groups.reset_index(),
            "references": references,
            "skipped": skipped,
        },
        (warnings if run.settings.asked else []) + general,
    )


def _errors(known: pd.DataFrame) -> pd.DataFrame:
    """Guess each SKU's pack from the rest of its group, at each level, and measure the misses."""
    rows, optimum = [], known["optimal_pack"].astype(float)
    for level in LEVELS:
        if len(miss := (leave_one_out(known, level) - optimum).abs().dropna()):
            rows.append((level, len(miss), miss.mean(), (miss / optimum).mean()))
    return pd.DataFrame(rows, columns=ERRORS.names)


def _column(basis: str) -> str:
    return "sku" if basis == "like_item" else basis


def _named(product: NewProduct) -> str:
    kind = "code" if product.basis == "like_item" else BASES[product.basis].lower()
    return f'the {kind} "{product.reference}"'


def _reason(product: NewProduct) -> str:
    if product.basis not in BASES:
        return "It shares no base unit, subcategory, category or department with a costed SKU"
    return f"No SKU with {_named(product)} has the sales and the cost to go by"


def _headline(suggestions: pd.DataFrame, unanswered: int) -> str:
    if len(suggestions) == 1:
        row = suggestions.iloc[0]
        basis = f'{BASES[row["basis"]].lower()} "{row["reference"]}"'
        return f"Start {row['product']} with a pack of {row['pack']:.0f}, going by the {basis}."
    if len(suggestions):
        low, high = suggestions["pack"].min(), suggestions["pack"].max()
        packs = f"{low:.0f}" if low == high else f"{low:.0f} to {high:.0f}"
        return f"Start {count(len(suggestions), 'new product')} with packs of {packs}."
    if unanswered:
        return f"There is nothing to go by for {count(unanswered, 'new product')}."
    return "No SKU is new. Name a product, or look up the pack of its group."
