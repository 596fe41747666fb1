"""What a planner can choose, for today's transfers and for a simulation."""

from dataclasses import fields
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from packwise.base.errors import invalid
from packwise.base.settings import Many, Settings, Text, setting
from packwise.studies.defaults import Timing, applied_levels_setting, timing_setting, was
from packwise.studies.scope import HistoryScope, SkuScope
from packwise.transfers import DETECTIONS, RANKINGS, Detection, Policy, Ranking, ReviewCalendar

RULE_WORDS = {
    "base": "Stock against forecast",
    "cover": "Day-by-day cover",
    "sla1": "Service level, mean forecast",
    "sla2": "Service level, summed forecast",
}
METHOD_WORDS = {"none": "No transfers", "optimizer": "Optimiser"} | RULE_WORDS
RANKING_WORDS = {
    f"{order}{form}": f"{first} first{detail}"
    for order, first in (("largest", "Largest"), ("smallest", "Smallest"), ("stockout", "Soonest"))
    for form, detail in (
        ("", ""),
        ("_cost", ", cheapest sender"),
        ("_inverse", ", by sender"),
        ("_inverse_cost", ", by sender, cheapest receiver"),
    )
}
OWN_DELIVERIES = "Delivery days"

_DEFAULT = Policy()
_RULES, _FILTERS, _LANES = "Rules", "Smallest worthwhile transfer", "Trips with no lane data"
_FORECAST, _ORDERING = "Forecast", "How stores order"
_ALPHA_UNIT = "% of the wait"
_Alpha = Annotated[float, Field(ge=0, le=1)]


def _service_level(default: float, label: str, help: str) -> Any:
    return setting(default, label, help, unit="%", fold=_RULES, ge=0.01, le=0.9999)


def _trip_money(default: float | None, label: str, unit: str, help: str) -> Any:
    return setting(default, label, help, unit=f"¤ {unit}", fold=_LANES, ge=0, le=1e6)


class SharedSettings(Settings):
    """What both studies take, so that a simulation's settings can be adopted as they are."""

    handling_cost_per_unit: float = setting(
        0,
        "Handling",
        "Picking, packing and shelving one moved unit. It is added to every trip's cost.",
        unit="¤ a unit",
        ge=0,
        le=1e6,
    )
    lower_service_level: float = _service_level(
        _DEFAULT.lower_service_level,
        "Lower service level",
        "The service-level rules fill a store up to this chance of not running out.",
    )
    upper_service_level: float = _service_level(
        _DEFAULT.upper_service_level,
        "Upper service level",
        "They take from a store only what it holds above this chance.",
    )
    min_line_units: int = setting(
        _DEFAULT.min_line_units,
        "Smallest line",
        "Do not send fewer units of one SKU.",
        unit="units",
        fold=_FILTERS,
        ge=0,
        le=10**6,
    )
    min_trip_units: int = setting(
        _DEFAULT.min_trip_units,
        "Smallest trip",
        "Do not make a trip for fewer units in all.",
        unit="units",
        fold=_FILTERS,
        ge=0,
        le=10**6,
    )
    min_trip_profit: float | None = setting(
        None,
        "Least profit",
        "Expected gain less the trip's cost. If empty, a rule may make trips at a loss; the "
        "optimiser never does.",
        unit="¤ a trip",
        fold=_FILTERS,
        ge=0,
        le=1e6,
    )
    min_chance: float = setting(
        _DEFAULT.min_chance,
        "Least chance of a sale",
        "The optimiser moves no unit that is less likely to sell. Raise it for shorter pick lists.",
        unit="%",
        fold=_FILTERS,
        ge=0.001,
        le=1,
    )
    trip_cost: float | None = _trip_money(
        None,
        "Flat cost",
        "a trip",
        "For every trip whose cost is not in the lanes table. If empty, distance sets the cost.",
    )
    trip_base_cost: float = _trip_money(
        10, "Cost before distance", "a trip", "Packing, paperwork and receiving."
    )
    cost_per_km: float = _trip_money(
        0.35, "Cost of distance", "a km", "In a straight line between the stores' coordinates."
    )
    max_distance_km: float = setting(
        150,
        "Longest trip",
        "Applies to lanes made from coordinates.",
        unit="km",
        fold=_LANES,
        gt=0,
        le=20_100,
    )
    trip_days: int = setting(
        1,
        "Trip time",
        "For lanes with no lead time. With 0, goods are on sale the same day.",
        unit="days",
        fold=_LANES,
        ge=0,
        le=365,
    )
    half_life_days: float = setting(
        28,
        "Memory",
        "Where there is no forecast, one is fitted in which sales this old count half.",
        unit="days",
        fold=_FORECAST,
        ge=1,
        le=365,
    )
    forecast_error: float = setting(
        0.2,
        "Forecast error",
        "How far a forecast's level is typically off, apart from the luck of the day.",
        unit="%",
        fold=_FORECAST,
        ge=0,
        le=2,
    )

    @model_validator(mode="after")
    def _levels_ascend(self) -> Self:
        if self.lower_service_level > self.upper_service_level:
            raise invalid("must not be above the upper service level", "lower_service_level")
        return self

    def policy(self, **choices: Any) -> Policy:
        return Policy(**self.model_dump(include={each.name for each in fields(Policy)}) | choices)


class TransferSettings(SharedSettings, SkuScope):
    detection: Literal["optimizer", Detection] = setting(
        _DEFAULT.detection,
        "Method",
        "The optimiser weighs each unit's chance of selling. The others are simple rules.",
        words=METHOD_WORDS,
    )
    today: date | None = setting(
        None,
        "Today",
        "The morning on which the trips leave. Leave empty for the day after the latest sale.",
    )
    timing: Timing = timing_setting(
        "The stock table is the last evening's, or else this morning's after any delivery.",
        "From this morning, after any delivery",
    )
    ranking: Ranking = setting(
        _DEFAULT.ranking,
        "Pairing",
        "Which stores a rule pairs first: by the size of the need, or the soonest stock-out.",
        fold=_RULES,
        words=RANKING_WORDS,
    )
    alpha: _Alpha = setting(
        _DEFAULT.alpha,
        "Look-ahead",
        "How much of the time to a store's next delivery a rule looks at.",
        unit=_ALPHA_UNIT,
        fold=_RULES,
    )

    @field_validator("today")
    @classmethod
    def _in_living_memory(cls, today: date | None) -> date | None:
        if today and not 1900 <= today.year <= 2200:
            raise ValueError("must be between the years 1900 and 2200")
        return today


class SimulationSettings(SharedSettings, HistoryScope):
    weeks: int = setting(
        8, "Length", "How much to replay, unless a first day is set.", unit="weeks", ge=1, le=520
    )
    replenishment_review: Many[Text] = setting(
        [OWN_DELIVERIES],
        "Stores order on",
        f"Such as Daily, Mon Thu, or Mon every 2 weeks; or {OWN_DELIVERIES}, for each store's own. "
        "Put one on each line to compare them.",
        old=was(["Mon"]),
    )
    transfer_review: Many[Text] = setting(
        ["Thu"], "Transfers leave on", "Written the same way, one on each line."
    )
    alpha: Many[_Alpha] = setting(
        [_DEFAULT.alpha],
        "Look-ahead",
        "How much of the wait for a delivery a rule looks at. Put spaces between several.",
        unit=_ALPHA_UNIT,
    )
    detections: Many[Detection] = setting(
        list(DETECTIONS),
        "Rules to try",
        "The optimiser is always tried.",
        fold=_RULES,
        words=RULE_WORDS,
    )
    rankings: Many[Ranking] = setting(
        list(RANKINGS), "Pairings to try", "Each with each rule.", fold=_RULES, words=RANKING_WORDS
    )
    safety_days: float = setting(
        2,
        "Safety stock",
        "With no listed reorder point, a store covers the forecast to its delivery after next, "
        "plus this.",
        unit="days",
        fold=_ORDERING,
        ge=0,
        le=365,
    )
    opening_stock: Literal["levels", "stock"] = setting(
        "levels",
        "Stores open with",
        "The stock table is right only if it holds the stock of the first day.",
        fold=_ORDERING,
        words={"levels": "What their reorder levels imply", "stock": "The stock table"},
    )
    obey_applied_levels: bool = applied_levels_setting()

    @field_validator("replenishment_review", "transfer_review")
    @classmethod
    def _read_calendars(cls, texts: list[str], info: Any) -> list[str]:
        def tidy(text: str) -> str:
            if info.field_name == "replenishment_review" and text.lower() == OWN_DELIVERIES.lower():
                return OWN_DELIVERIES
            try:
                return str(ReviewCalendar.parse(text))
            except ValueError as error:
                raise ValueError(f'the calendar "{text}" {error}') from None

        return [tidy(text) for text in texts]

    @field_validator("replenishment_review", "transfer_review", "alpha")
    @classmethod
    def _a_few_different(cls, values: list[Any]) -> list[Any]:
        if not 1 <= len(values := list(dict.fromkeys(values))) <= 12:
            raise ValueError("needs from 1 to 12 values")
        return values
