"""What a buyer can choose for a ship-pack run."""

from dataclasses import fields
from typing import Any, Literal, Self

from pydantic import model_validator

from packwise.base.errors import invalid
from packwise.base.settings import Many, setting
from packwise.costs.components import COMPONENT_LABELS
from packwise.retail.kinds import LARGEST_PACK
from packwise.ship_packs import MODELS, Component, Model, Options
from packwise.studies.defaults import applied_levels_setting
from packwise.studies.scope import HistoryScope

_DEFAULT = Options()
_COSTS, _LIMITS, _STORES = "Costs to count", "Limits on the pack", "Stores with no listing"
_MODELS, _TESTS = "Season packs, cases and half pallets", "How sure is it"
_LABELS = {str(name): label for name, label in COMPONENT_LABELS.items()}

MODEL_LABELS = {
    "single": "One pack",
    "seasonal": "Season pack",
    "case_inner": "Case and inner",
    "case_inner_seasonal": "Case and inner, cases in season",
    "half_pallet": "Half pallet",
}
MOST_SKUS_TESTED = 500


class CostingSettings(HistoryScope):
    """What every study that costs packs needs to know."""

    method: Literal["replay", "formula"] = setting(
        _DEFAULT.method,
        "Method",
        "The replay is the more accurate, above all for fresh goods.",
        words={"replay": "Replay the sales day by day", "formula": "Weekly formula"},
    )
    include_components: Many[Component] = setting(
        [], "Also count", "Even where a department leaves them out.", fold=_COSTS, words=_LABELS
    )
    exclude_components: Many[Component] = setting(
        [], "Leave out", "In every department.", fold=_COSTS, words=_LABELS
    )
    max_weight_kg: float = setting(
        _DEFAULT.max_weight_kg,
        "Heaviest pack",
        "What a picker may lift. Applies to SKUs with a weight.",
        unit="kg",
        fold=_LIMITS,
        gt=0,
    )
    max_volume_litres: float = setting(
        _DEFAULT.max_volume_litres,
        "Bulkiest pack",
        "What a picker can carry. Applies to SKUs with a size.",
        unit="litres",
        fold=_LIMITS,
        gt=0,
    )
    largest_pack: int = setting(
        _DEFAULT.largest_pack,
        "Largest pack to try",
        "Where the search stops for small, light SKUs, unless twice today's pack is more.",
        unit="units",
        fold=_LIMITS,
        ge=1,
        le=LARGEST_PACK,
    )
    safety_days: float = setting(
        _DEFAULT.safety_days,
        "Safety stock",
        "The reorder point covers the forecast to the delivery after next, plus this.",
        unit="days",
        fold=_STORES,
        ge=0,
        le=365,
    )
    shelf_days: float = setting(
        _DEFAULT.shelf_days,
        "Shelf capacity",
        "A shelf holds its minimum display plus this much of the store's average sales.",
        unit="days",
        fold=_STORES,
        ge=0,
        le=365,
    )
    min_shelf_units: float = setting(
        _DEFAULT.min_shelf_units,
        "Smallest shelf",
        "Even a slow seller's shelf holds this many.",
        unit="units",
        fold=_STORES,
        ge=0,
        le=1e6,
    )
    min_weeks: int = setting(
        _DEFAULT.min_weeks,
        "Least history for a new SKU",
        "A SKU launched more recently is skipped instead of scaled up to a year.",
        unit="weeks",
        fold="Sales history",
        ge=0,
        le=52,
    )
    obey_applied_levels: bool = applied_levels_setting()

    @model_validator(mode="after")
    def _components_agree(self) -> Self:
        if both := set(self.include_components) & set(self.exclude_components):
            names = ", ".join(sorted(COMPONENT_LABELS[name] for name in both))
            raise invalid(f"cannot be both counted and left out: {names}", "exclude_components")
        return self

    def options(self, of_department: list[Component]) -> Options:
        """Return the core's options for a SKU whose department counts the given components."""
        counted = {*of_department, *self.include_components} - {*self.exclude_components}
        shared = self.model_dump(include={each.name for each in fields(Options)})
        return Options(components=frozenset(counted), **shared)


def season_weeks_setting(fold: str = "") -> Any:
    help = "A shorter peak is taken for a promotion."
    return setting(
        _DEFAULT.min_season_weeks, "Shortest season", help, unit="weeks", fold=fold, ge=1, le=26
    )


class ShipPackSettings(CostingSettings):
    tolerance: float = setting(
        _DEFAULT.tolerance,
        "Tolerance",
        "Take the pack nearest today's that costs within this of the cheapest.",
        unit="%",
        ge=0,
        le=1,
    )
    min_saving: float = setting(
        _DEFAULT.min_saving,
        "Smallest saving worth a call",
        "Keep today's pack if a change saves less.",
        unit="¤ a year",
        ge=0,
    )
    models: Many[Model] = setting(
        list(MODELS),
        "Ways to pack",
        "Each is tried for the SKUs that it applies to. One pack all year is always costed.",
        fold=_MODELS,
        words=MODEL_LABELS,
    )
    min_season_weeks: int = season_weeks_setting(_MODELS)
    cases_a_week: float = setting(
        _DEFAULT.cases_a_week,
        "Whole cases from",
        "A store that sells this much gets cases instead of inners.",
        unit="cases a week",
        fold=_MODELS,
        ge=0.01,
        le=1000,
    )
    half_pallet_picking: float = setting(
        _DEFAULT.half_pallet_picking,
        "Picking a half pallet",
        "It needs a truck, so it costs more than picking a pack.",
        unit="times the rate",
        fold=_MODELS,
        ge=1,
        le=1000,
    )
    stress_tests: Literal["auto", "always", "never"] = setting(
        "auto",
        "Demand test and backtest",
        "They replay the sales again, so the run takes about twice as long.",
        fold=_TESTS,
        words={"auto": f"Up to {MOST_SKUS_TESTED} SKUs", "always": "Always", "never": "Never"},
    )
    demand_change: float = setting(
        0.2, "Move demand by", "Down and up.", unit="%", fold=_TESTS, gt=0, le=0.9
    )
    rate_change: float = setting(
        0.5, "Move each rate by", "Down and up, one at a time.", unit="%", fold=_TESTS, gt=0, le=1
    )

    def tests(self, skus: int) -> bool:
        """Whether a run of so many SKUs gets the tests that need further replays."""
        return (
            skus <= MOST_SKUS_TESTED
            if self.stress_tests == "auto"
            else self.stress_tests == "always"
        )
