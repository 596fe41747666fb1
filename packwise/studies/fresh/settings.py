"""The settings of a fresh-stock run. One left empty comes from each SKU, or is assumed."""

from collections import Counter
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, Field, model_validator

from packwise.base.errors import invalid
from packwise.base.settings import Many, Settings, Text, setting
from packwise.demand import format_weekdays, parse_weekdays
from packwise.fresh import Policy, policy_grid
from packwise.studies.scope import FILTERS, HistoryScope

LONGEST_LIFE_DAYS, LONGEST_LEAD_DAYS = 120, 60

Sweep = Literal[
    "store_forecast_error",
    "dc_forecast_error",
    "transport_days",
    "dc_discard_age",
    "dc_days",
    "pack",
    "freshest_share",
    "supplier_capacity",
]
SWEEPS: dict[str, str] = {
    "store_forecast_error": "Stores' forecast error",
    "dc_forecast_error": "DC's forecast error",
    "transport_days": "Days of transport",
    "dc_discard_age": "DC's discard age",
    "dc_days": "Cross-docking and DC cover",
    "pack": "Pack size",
    "freshest_share": "Shoppers who take the freshest",
    "supplier_capacity": "Supplier capacity",
}
RULES = {"plain": "Plain", "expiry_aware": "Allow for expiry"}

_PRODUCT, _SUPPLY, _SEARCH = "Pack and decay", "Supply and forecasts", "Policies to try"
_COSTS, _SIMULATION = "Costs", "Simulation and daily trace"

_Cover = Annotated[float, Field(ge=0, le=60)]
_Share = Annotated[float, Field(ge=0, le=1)]
_Weekdays = Annotated[Text, AfterValidator(lambda days: format_weekdays(parse_weekdays(days)))]


class StoreDemand(Settings):
    store: Text = setting(..., "Store", "Any name or code.", min_length=1)
    mean: float = setting(
        ..., "Mean demand", "What shoppers ask for.", unit="units a day", gt=0, le=1e7
    )
    sd: float = setting(
        ..., "Standard deviation", "Of one day's demand.", unit="units", ge=0, le=1e7
    )


EXAMPLE_STORES = [
    StoreDemand(store="Large store", mean=84, sd=29.2),
    StoreDemand(store="Small store", mean=43, sd=16.4),
]
EXAMPLE = {"shelf_life_days": 14, "unit_cost": 1.76, "production_days": 4}
"""The packaged salad of Suryawanshi and Hsien (2010), for what a typed scenario leaves out."""


def _money(label: str, help: str, unit: str, default: float | None = None) -> Any:
    return setting(default, label, help, unit=f"¤ {unit}", fold=_COSTS, ge=0, le=1e6)


def _error(label: str) -> Any:
    help = "How far a day's forecast is from its demand, on average."
    return setting(0.25, label, help, unit="%", fold=_SUPPLY, ge=0, le=2)


def _days(default: int | None, label: str, help: str, fold: str, least: int, most: int) -> Any:
    return setting(default, label, help, unit="days", fold=fold, ge=least, le=most)


def _covers(first: int, label: str, help: str) -> Any:
    halves = [half / 2 for half in range(first, 10)]
    return setting(halves, label, help, unit="days", fold=_SEARCH, min_length=1)


# fmt: off
class FreshSettings(HistoryScope):
    skus: Many[Text] = setting([], "SKU codes", "Only these SKUs.")
    stores: Many[StoreDemand] = setting(
        EXAMPLE_STORES, "Typed-in stores",
        "Used unless you choose SKUs or a family of them, which bring their own stores and sales.",
        max_length=1000)
    current_store_days: _Cover | None = setting(
        None, "Today's cover in stores", "What stores order up to now. Empty is 2.5.", unit="days")
    current_dc_days: _Cover | None = setting(
        None, "Today's cover at the DC",
        "On top of the lead time. Empty is 1, or 0 for a SKU that the DC does not stock.",
        unit="days")
    min_fill_rate: _Share = setting(
        0.95, "Lowest fill rate", "The DC and every store must reach this.", unit="%")
    shelf_life_days: int | None = setting(
        None, "Shelf life", "From production. Empty follows each SKU, or is 14.",
        unit="days", ge=2, le=LONGEST_LIFE_DAYS)
    observed_shrink_rate: float | None = setting(
        None, "Shrink today", "What stores discard of what they get. The decay is fitted to it.",
        unit="%", gt=0, lt=1)

    pack: int | None = setting(
        None, "Pack", "Orders are in whole packs. Empty is each SKU's own, or any amount.",
        unit="units", fold=_PRODUCT, ge=1, le=100_000)
    freshest_share: _Share = setting(
        0.0, "Shoppers who take the freshest", "The others take the oldest.",
        unit="%", fold=_PRODUCT)
    decay_growth: float | None = setting(
        None, "Growth of decay",
        "In place of today's shrink. At 0.25, the daily discards double in under 3 days of age.",
        unit="a day", fold=_PRODUCT, gt=0, le=20)
    decay_by_age: Many[_Share] = setting(
        [], "Or discards by age",
        "The share of unsold stock discarded at each age, from 1 day to the last, which is 100.",
        unit="%", fold=_PRODUCT, max_length=LONGEST_LIFE_DAYS)

    production_days: int | None = _days(
        None, "Production time", "Empty follows each SKU's supplier lead time, or is 4.",
        _SUPPLY, 0, LONGEST_LEAD_DAYS)
    transport_days: int = _days(
        1, "Transport to the DC", "Goods age on the way.", _SUPPLY, 0, LONGEST_LEAD_DAYS)
    dc_review_days: _Weekdays | None = setting(
        None, "Days the DC orders",
        "Such as Mon Wed Fri. Empty follows each SKU's order cycle, or is every day.", fold=_SUPPLY)
    dc_discard_age: int | None = _days(
        None, "DC's discard age", "The DC ships nothing older. Empty is 57% of the shelf life.",
        _SUPPLY, 0, LONGEST_LIFE_DAYS)
    supplier_capacity: float | None = setting(
        None, "Supplier capacity", "The most that one order can bring a DC. Empty is no limit.",
        unit="units", fold=_SUPPLY, gt=0, le=1e12)
    store_forecast_error: float = _error("Stores' forecast error")
    dc_forecast_error: float = _error("DC's forecast error")
    forecast_lag_days: int = _days(
        0, "Lag of stores' forecasts", "At 1, the days they cover start with the one just ended.",
        _SUPPLY, 0, 7)

    unit_cost: float | None = _money(
        "Unit cost", "Lost on each discard. Empty is each SKU's own, or 1.76.", "a unit")
    lost_sale_cost: float | None = _money(
        "Lost sale", "Empty is each SKU's margin, or else the unit cost.", "a unit")
    holding_cost_per_day: float | None = _money(
        "Holding", "Empty is the unit cost × the yearly holding rate ÷ 365.", "a unit a day")
    dc_order_cost: float = _money(
        "DC's ordering", "Placing one order with the supplier.", "an order", 0.0)

    store_days: Many[_Cover] = _covers(1, "Cover in stores", "Each is tried with each DC cover.")
    dc_days: Many[_Cover] = _covers(0, "Cover at the DC", "0 is cross-docking.")
    ordering_rule: Literal["plain", "expiry_aware"] = setting(
        "plain", "Ordering rule",
        "Whether orders add the stock expected to expire. The other rule is shown beside it.",
        fold=_SEARCH, words=RULES)
    sweeps: Many[Sweep] = setting(
        list(get_args(Sweep)), "What-ifs", "Each varies one thing.", fold=_SEARCH, words=SWEEPS)
    search_sweeps: bool = setting(
        False, "Search again in each what-if",
        "Otherwise the best cover is held. Takes some 20 times as long.", fold=_SEARCH)

    days: int = _days(365, "Days counted", "In each replication.", _SIMULATION, 7, 3650)
    warm_up_days: int = _days(
        30, "Warm-up", "Played first, from empty shelves, and not counted.", _SIMULATION, 0, 730)
    replications: int = setting(
        20, "Replications", "Four times as many halve the margins of error.",
        fold=_SIMULATION, ge=2, le=10_000)
    trace: bool = setting(
        False, "Keep a daily trace", "Adds every day of one replication to the workbook.",
        fold=_SIMULATION)
    trace_store_days: _Cover | None = setting(
        None, "Traced cover in stores", "Empty is the best.", unit="days", fold=_SIMULATION)
    trace_dc_days: _Cover | None = setting(
        None, "Traced cover at the DC", "Empty is the best.", unit="days", fold=_SIMULATION)
    # fmt: on

    @property
    def from_catalogue(self) -> bool:
        return any(getattr(self, name) for name in (*FILTERS, "skus"))

    def in_words(self) -> str:
        return super().in_words() if self.from_catalogue else "Typed-in stores"

    @property
    def grid(self) -> list[Policy]:
        return policy_grid(self.dc_days, self.store_days)

    @property
    def typed_life_days(self) -> int | None:
        return self.shelf_life_days or len(self.decay_by_age) or None

    @property
    def traced(self) -> bool:
        return self.trace or self.trace_dc_days is not None or self.trace_store_days is not None

    @model_validator(mode="after")
    def _has_one_source_of_demand(self) -> Self:
        if self.from_catalogue:
            if self.stores not in ([], EXAMPLE_STORES):
                raise invalid("cannot be used with chosen SKUs: clear one or the other", "stores")
            # The form sends its example rows along, and the run's record must not list them.
            object.__setattr__(self, "stores", [])
        elif not self.stores:
            raise invalid("needs at least one store, unless SKUs are chosen", "stores")
        for name, times in Counter(each.store for each in self.stores).items():
            if times > 1:
                raise invalid(f'"{name}" is listed more than once', "stores")
        return self

    @model_validator(mode="after")
    def _has_one_decay(self) -> Self:
        ways = ("observed_shrink_rate", "decay_growth", "decay_by_age")
        if len(given := [name for name in ways if getattr(self, name)]) > 1:
            cause = "give only one of today's shrink, the growth of decay and discards by age"
            raise invalid(cause, given[-1])
        if table := self.decay_by_age:
            if table[-1] != 1 or len(table) < 2:
                cause = "needs two ages or more, and all that is left must go at the last"
                raise invalid(cause, "decay_by_age")
            if len(table) != self.typed_life_days:
                cause = f"has {len(table)} ages, but the shelf life is {self.shelf_life_days} days"
                raise invalid(cause, "decay_by_age")
        return self
