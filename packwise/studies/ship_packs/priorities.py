"""Where to start: ABC classes and Pareto curves of the saving, and totals by group."""

import numpy as np
import pandas as pd

from packwise.base.columns import Column
from packwise.costs.components import COMPONENT_LABELS
from packwise.studies.tables import ResultTable, Tables

_CLASS_LIMITS = {"A": 0.8, "B": 0.95, "C": np.inf}
_PARETO_POINTS = 100

_OF = Column("of", "Of", words={"skus": "SKUs", "suppliers": "Suppliers"})
_CLASS = Column("abc", "Class", facet=True)
_CUMULATIVE = Column("cumulative_share", "Running share", "share", optional=True)
_TOTALS = [
    Column("skus", "SKUs", "integer"),
    Column("skus_changed", "To change", "integer"),
    Column("packs_down", "Smaller", "integer"),
    Column("packs_up", "Larger", "integer"),
    Column("current_cost", "Cost today", "money"),
    Column("saving", "Saving a year", "money"),
]
TABLES = (
    # A class depends on the other SKUs. With no `sku` column, this table is ranked afresh for
    # someone who sees only some departments.
    ResultTable(
        "ranking",
        "SKUs by class",
        [
            Column("code", "SKU"),
            Column("name", "Name"),
            Column("saving", "Saving a year", "money"),
            _CUMULATIVE,
            _CLASS,
        ],
    ),
    ResultTable(
        "suppliers",
        "Saving by supplier",
        [
            Column("supplier", "Supplier"),
            *_TOTALS,
            _CUMULATIVE,
            Column("break_even_rise", "Pays for a price rise of", "share", 2, optional=True),
            _CLASS,
        ],
    ),
    ResultTable(
        "departments",
        "Saving by department",
        [
            Column("department", "Department"),
            *_TOTALS,
            *(
                Column(f"saving_{name}", f"Saving in {label}", "money", shown=False)
                for name, label in COMPONENT_LABELS.items()
            ),
        ],
    ),
    ResultTable(
        "classes",
        "ABC classes",
        [
            _OF,
            _CLASS,
            Column("count", "Number", "integer"),
            Column("saving", "Saving a year", "money"),
            Column("share", "Share", "share"),
        ],
    ),
    ResultTable(
        "pareto",
        "Pareto curves",
        [_OF, Column("rank", "The first", "integer"), _CUMULATIVE, _CLASS],
    ),
)


def classify(saving: pd.Series) -> pd.DataFrame:
    """Class savings that come largest first. A reaches 80% of the total, B 95%, and C is the rest.

    What saves nothing has no class, and no row.
    """
    saving = saving[saving > 0].astype(float)
    share = saving.cumsum() / saving.sum()
    before = share.shift(fill_value=0).round(12)
    classes = np.searchsorted(list(_CLASS_LIMITS.values()), before, side="right")
    abc = np.array(list(_CLASS_LIMITS), object)[classes]
    return pd.DataFrame({"saving": saving, "cumulative_share": share, "abc": abc})


def totals(found: pd.DataFrame) -> Tables:
    """Add up recommendations that come largest saving first."""
    changed = found["change"] != "none"
    figures = pd.DataFrame(
        {
            "skus": 1,
            "skus_changed": changed,
            "packs_down": found["change"] == "smaller",
            "packs_up": found["change"] == "larger",
            "current_cost": found["current_cost"],
            "saving": found["saving"],
            "price_base": found["price_base"] * changed,
        }
        | {
            f"saving_{name}": found[f"current_{name}"] - found[f"recommended_{name}"]
            for name in COMPONENT_LABELS
        }
    ).astype(float)

    def by(group: pd.Series) -> pd.DataFrame:
        sums = figures.groupby(group).sum().reset_index()
        return sums.sort_values("saving", ascending=False, kind="stable")

    suppliers = by(found["supplier"])
    ranked = {"skus": classify(found["saving"]), "suppliers": classify(suppliers["saving"])}
    base = suppliers["price_base"].where(suppliers["price_base"] > 0)
    return {
        "ranking": ranked["skus"].join(found[["sku", "name"]]).rename(columns={"sku": "code"}),
        "suppliers": suppliers.join(ranked["suppliers"].drop(columns="saving")).assign(
            break_even_rise=suppliers["saving"] / base
        ),
        "departments": by(found["department"].astype(object).fillna("No department")),
        "classes": pd.concat([_classes(each).assign(of=of) for of, each in ranked.items()]),
        "pareto": pd.concat([_pareto(each).assign(of=of) for of, each in ranked.items()]),
    }


def _classes(ranked: pd.DataFrame) -> pd.DataFrame:
    classes = ranked.groupby("abc")["saving"].agg(count="size", saving="sum").reset_index()
    return classes.assign(share=classes["saving"] / classes["saving"].sum())


def _pareto(ranked: pd.DataFrame) -> pd.DataFrame:
    """Keep evenly spaced points, and the last of each class."""
    step = max(1, -(-len(ranked) // _PARETO_POINTS))
    points = ranked.assign(rank=np.arange(len(ranked)) + 1)
    return points[(points["rank"] % step == 0) | (points["abc"] != points["abc"].shift(-1))]
