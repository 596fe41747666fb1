"""What a planner can choose for a reorder-point run."""

from dataclasses import fields
from typing import Literal

from pydantic import ValidationInfo, field_validator

from packwise.base.settings import Many, Text, setting
from packwise.costs.parameters import CostParameters
from packwise.reorder_points import Options
from packwise.retail.kinds import WEEKDAYS
from packwise.retail.supply import USUAL_DAYS, USUAL_LEAD_DAYS
from packwise.studies.defaults import Timing, applied_levels_setting, timing_setting, was
from packwise.studies.reorder_points import lines
from packwise.studies.scope import HistoryScope

_DEFAULT = Options()
_FIT, _ORDERING, _SEASONS = "Fitting demand", "How stores order", "Seasons and sales"
_NEW, _TEST = "New items", "The test against the ideal-stock rule"
_READERS = {"sale_periods": lines.sale_period, "multipliers": lines.multiplier, "buys": lines.buy}


# Each setting reads best with its help on a line of its own, and its bounds on the next.
# fmt: off
class ReorderSettings(HistoryScope):
    IMPLYING_OLD = ("variance",)

    stockout_probability: float = setting(
        _DEFAULT.stockout_probability, "Risk of running out",
        "The chance that demand beats the reorder point while the store waits for an order.",
        unit="%", ge=0.0001, lt=1)
    quantity_rule: Literal["service", "cost"] = setting(
        _DEFAULT.quantity_rule, "Order quantity",
        "Of equals, the one with least stock. The cost counts holding, orders and lost margin.",
        words={"service": "Fewest stock-outs", "cost": "Least cost"})
    max_cover_days: float | None = setting(
        _DEFAULT.max_cover_days, "Largest order quantity",
        "One pack is always allowed. Leave empty for 8 days, and less for fast sellers.",
        unit="days of demand", gt=0, le=365)
    detail: bool = setting(
        False, "Keep every item's charts",
        "Its risk curve, quantities and daily stock. A small run keeps them anyway.")

    multipliers: Many[Text] = setting(
        [], "Multipliers",
        "Demand against the usual, one period a line: 2025-12-01 to 2025-12-24, 1.7, Tins. "
        "Leave out the subcategory for all. A later line beats an earlier one.",
        fold=_SEASONS, max_length=5000)
    sale_periods: Many[Text] = setting(
        [], "Sale periods",
        "Days to leave out of the fit, one period a line: 2025-11-24 to 2025-12-01, Tins. "
        "Leave out the subcategory for all.",
        fold=_SEASONS, max_length=5000)
    multipliers_from_last_year: bool = setting(
        False, "Take multipliers from last year",
        "Follow each subcategory's weekly sales of a year earlier, where none is typed in.",
        fold=_SEASONS)

    min_selling_days: int = setting(
        _DEFAULT.min_selling_days, "Fewest days with a sale",
        "With fewer, an item borrows the levels of its subcategory in that store.",
        unit="days", fold=_NEW, ge=1, le=365)
    buys: Many[Text] = setting(
        [], "Units bought",
        "A new SKU and its whole buy, one a line: 100234, 1200.",
        fold=_NEW, max_length=5000)
    first_shipment_share: float = setting(
        0.6, "First shipments take at most",
        "The rest stays at the DC for reorders.",
        unit="% of the buy", fold=_NEW, gt=0, le=1)

    protect_display: bool = setting(
        _DEFAULT.protect_display, "Protect the display",
        "Among quantities with as few stock-outs, prefer fewer days under the minimum display.",
        fold=_ORDERING)
    order_multiples: bool = setting(
        _DEFAULT.order_multiples, "Order multiples",
        "Order the quantity as many times as it takes to clear the reorder point.",
        fold=_ORDERING)
    one_open_order: bool = setting(
        _DEFAULT.one_open_order, "One order at a time",
        "Otherwise a store counts what is on its way, and may order again before it arrives.",
        fold=_ORDERING)
    backorders: bool = setting(
        _DEFAULT.backorders, "Shoppers wait",
        "Unmet demand is served from the next delivery instead of being lost.",
        fold=_ORDERING)
    lead_days: int = setting(
        USUAL_LEAD_DAYS, "Lead time",
        "For stores with none of their own: the days from an order to its delivery.",
        unit="days", fold=_ORDERING, ge=0, le=365)
    delivery_days: Text = setting(
        USUAL_DAYS, "Delivery days",
        "For stores with none of their own: day names, or a count per week.",
        fold=_ORDERING, old=was("7"))

    variance: Literal["errors", "larger", "tickets"] = setting(
        _DEFAULT.variance, "How demand varies",
        "Past forecast errors keep the promised risk best. The other two take a plain mean.",
        fold=_FIT, words={"errors": "From past forecast errors",
                          "larger": "From tickets or sales, whichever vary more",
                          "tickets": "From tickets alone"})
    half_life_days: float = setting(
        _DEFAULT.half_life_days, "Memory",
        "With past forecast errors, a sale this old counts half as much as today's.",
        unit="days", fold=_FIT, ge=7, le=3650)
    fit_weeks: int = setting(
        _DEFAULT.fit_weeks, "Look back",
        "How much of the history a plain mean and the replay of quantities use.",
        unit="weeks", fold=_FIT, ge=1, le=520)

    test_weeks: int = setting(
        _DEFAULT.test_weeks, "Test on the last",
        "Levels for these weeks come from earlier sales only. At most half the history; 0 is none.",
        unit="weeks", fold=_TEST, ge=0, le=260)
    refit_days: int = setting(
        _DEFAULT.refit_days, "Refit every",
        "How often you will rerun this study and apply its levels.",
        unit="days", fold=_TEST, ge=1, le=364)
    margin_days: float = setting(
        _DEFAULT.margin_days, "Margin",
        "The ideal stock covers 5 days, the days between deliveries, and this.",
        unit="days", fold=_TEST, ge=0, le=365)
    franchise_stores: Many[Text] = setting(
        [], "Franchise stores",
        "Their ideal stock follows the last 14 days instead of 7. One store code a line.",
        fold=_TEST, max_length=5000)

    timing: Timing = timing_setting(
        "Castro (2019) counts neither the day of the order nor that of the delivery in the lead.",
        "Morning orders, with whole days between")
    obey_applied_levels: bool = applied_levels_setting()
    # fmt: on

    @field_validator(*_READERS)
    @classmethod
    def _lines_are_readable(cls, typed: list[str], info: ValidationInfo) -> list[str]:
        for line in typed:
            _READERS[str(info.field_name)](line)
        return typed

    @field_validator("delivery_days")
    @classmethod
    def _days_are_readable(cls, typed: str) -> str:
        WEEKDAYS.parse(typed)
        return typed

    @property
    def units_bought(self) -> dict[str, float]:
        return dict(map(lines.buy, self.buys))

    def options(self, costs: CostParameters) -> Options:
        own = self.model_dump(include={each.name for each in fields(Options)})
        return Options(holding_rate=costs.store_holding_rate, order_cost=costs.order_cost, **own)
