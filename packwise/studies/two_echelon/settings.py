"""What a planner can choose for a two-echelon run."""

from typing import Any, Literal, Self

from pydantic import field_validator, model_validator

from packwise.base.errors import invalid
from packwise.base.settings import Many, Text, setting
from packwise.studies.scope import HistoryScope
from packwise.two_echelon import Options, Trial

_OPTIONS, _TRIAL = Options(), Trial()
_CLASSES, _NETWORK, _SIMULATION = "Targets by ABC class", "Suppliers and DCs", "Simulation"


def _class_target(name: str) -> Any:
    help = "Leave empty for the service level above."
    return setting(None, f"Class {name} service level", help, unit="%", fold=_CLASSES, gt=0, lt=1)


def _class_limit(default: float, label: str, help: str) -> Any:
    return setting(default, label, help, unit="%", fold=_CLASSES, gt=0, le=1)


class TwoEchelonSettings(HistoryScope):
    service_level: float = setting(
        _OPTIONS.service_level,
        "Service level",
        "The share of days on which a store should owe its customers nothing.",
        unit="%",
        gt=0,
        lt=1,
    )
    approximation: Literal["gamma", "normal", "uniform"] = setting(
        _OPTIONS.approximation,
        "Approximation",
        "Normal falls short when demand is erratic. Uniform suits only very large lots.",
        words={"gamma": "Gamma", "normal": "Normal", "uniform": "Uniform"},
    )
    tune: bool = setting(
        _OPTIONS.tune,
        "Tune by simulation",
        "Search for the least stock that meets the target in every store. Several times slower.",
    )
    max_cycle_weeks: float = setting(
        _OPTIONS.max_cycle_weeks,
        "Longest order cycle",
        "Take a smaller lot if an order would last longer than this, or than the shelf life.",
        unit="weeks",
        gt=0,
        le=520,
    )
    service_level_a: float | None = _class_target("A")
    service_level_b: float | None = _class_target("B")
    service_level_c: float | None = _class_target("C")
    class_a_share: float = _class_limit(
        0.8, "Class A reaches", "The best sellers that make up this share of sales at cost."
    )
    class_b_share: float = _class_limit(
        0.95, "Class B reaches", "The next ones, up to this share. The rest are class C."
    )
    container_suppliers: Many[Text] = setting(
        [],
        "Suppliers who ship in containers",
        "One a line. Their cartons arrive loose; all others' arrive on pallets.",
        fold=_NETWORK,
    )
    own_customers: Many[Text] = setting(
        [],
        "Stores inside a DC",
        "Store codes, one a line, whose sales are a DC's own customers'. They are topped up daily.",
        fold=_NETWORK,
    )
    working_days: Literal[5, 7] = setting(
        7,
        "Working days",
        "The days with sales, orders and deliveries.",
        unit="a week",
        fold=_NETWORK,
    )
    simulate: bool = setting(
        True, "Simulate", "Check each promise by playing the years through.", fold=_SIMULATION
    )
    demand: Literal["gamma", "history"] = setting(
        "gamma",
        "Demand",
        "Past weeks keep the weekday pattern and the peaks that stores share.",
        words={"gamma": "Gamma draws", "history": "Past weeks, resampled"},
        fold=_SIMULATION,
    )
    replications: int | None = setting(
        None,
        "Replications",
        f"Leave empty for {_TRIAL.replications}, or fewer if a large run would take too long.",
        unit="runs",
        fold=_SIMULATION,
        ge=2,
        le=2000,
    )
    years: int = setting(
        _TRIAL.years, "Years", "Of each replication.", unit="years", fold=_SIMULATION, ge=1, le=20
    )
    warm_up_days: int = setting(
        _TRIAL.warm_up_days,
        "Warm-up",
        "Not counted. It grows to cover a longer lead time and order cycle.",
        unit="working days",
        fold=_SIMULATION,
        ge=0,
        le=1000,
    )
    catch_up: bool = setting(
        _TRIAL.catch_up,
        "Make up short shipments at once",
        "Otherwise, what the DC owes a store waits for that store's next delivery day.",
        fold=_SIMULATION,
    )

    max_short_shipments: float = setting(
        _OPTIONS.max_short_shipments,
        "Most orders shipped short",
        "Tuning takes no more stock from the DC than this allows. Short shipments break up lots.",
        unit="%",
        fold=_SIMULATION,
        ge=0,
        le=1,
    )

    @field_validator("working_days", mode="before")
    @classmethod
    def _typed_as_text(cls, value: Any) -> Any:
        return {"5": 5, "7": 7}.get(value, value) if isinstance(value, str) else value

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if self.class_b_share < self.class_a_share:
            raise invalid("must be at least the share that class A reaches", "class_b_share")
        if self.tune and not self.simulate:
            raise invalid("needs the simulation, which is switched off", "tune")
        return self

    @property
    def class_targets(self) -> dict[str, float]:
        """The service levels of the classes that have their own."""
        given = {"A": self.service_level_a, "B": self.service_level_b, "C": self.service_level_c}
        return {name: level for name, level in given.items() if level is not None}
