"""How each store gets each SKU: from which DC, on which days, and whether it still does at all.

A term comes from the listing, else from `deliveries` for that store and department, else from the
store, else from the defaults.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from packwise._arrays import Bools, Ints
from packwise.base.errors import some
from packwise.base.formatting import day
from packwise.demand import DAYS_A_YEAR, parse_weekdays
from packwise.retail.calendars import NEVER, NO_ORDER, Calendar, Calendars
from packwise.retail.days import day_number, monday_of
from packwise.retail.frames import known_values

USUAL_DAYS, USUAL_LEAD_DAYS = "Mon Wed Fri", 1
DISCONTINUED, CLOSED, NO_DELIVERIES = "Discontinued", "Store closed", "No delivery day left"
LISTED_TERMS = ("flow", "dc", "delivery_days", "lead_days", "discontinued")
FIELDS = {
    "skus": ["department", "flow", "supplier_lead_days", "supplier_review_days", "discontinued"],
    "stores": [
        *("delivery_days", "delivery_weeks", "first_delivery", "lead_days", "order_time"),
        *("opened", "closed"),
    ],
    "deliveries": ["delivery_days", "delivery_weeks", "first_delivery", "lead_days"],
    "listings": ["flow", "delivery_days", "lead_days", "discontinued"],
    "closures": ["end"],
}
"""What the calendars are made from."""

_Known = Mapping[str, Any]


class _Terms(NamedTuple):
    calendar: Calendar
    dc: str
    flow: str
    in_the_morning: bool
    default_days: bool
    default_lead: bool
    ended: str


@dataclass(frozen=True, eq=False)
class Supply:
    """One SKU's terms in some stores. `dc` holds a code, or "" for the default one.

    `default_days` and `default_lead` flag what nothing loaded gave. `ended` holds the reason why a
    store gets no more of it, or "".
    """

    calendars: Calendars
    dc: NDArray[Any]
    flow: NDArray[Any]
    in_the_morning: Bools
    default_days: Bools
    default_lead: Bools
    ended: NDArray[Any]

    def take(self, stores: Ints | Bools) -> "Supply":
        calendars, *others = vars(self).values()
        chosen = Calendars(calendars.different, calendars.chosen[stores])
        return Supply(chosen, *(each[stores] for each in others))


class SupplyTerms:
    """The terms of any SKU in the `stores`, as they stand on the evening of `today`.

    `tables` has `stores`, `deliveries`, `closures` and those SKUs' `listings`. With
    `whole_days_between`, every store orders in the morning, and its lead counts neither that day
    nor the day of the delivery.
    """

    def __init__(
        self,
        tables: Mapping[str, pd.DataFrame],
        today: date,
        *,
        delivery_days: str = USUAL_DAYS,
        lead_days: int = USUAL_LEAD_DAYS,
        whole_days_between: bool = False,
    ) -> None:
        self.stores, self._today = pd.Index(tables["stores"]["store"]), today
        self._defaults = {"delivery_days": delivery_days, "lead_days": lead_days}
        self._whole_days_between = whole_days_between
        self._stores = known_values(tables["stores"])
        self._closures = _by_store(tables["closures"])
        self._departments = {
            (row["store"], row["department"]): row for row in known_values(tables["deliveries"])
        }
        self._with_deliveries = set(tables["deliveries"]["department"])
        self._listed: defaultdict[str, dict[str, tuple[Any, ...]]] = defaultdict(dict)
        if "listings" in tables:
            listings = tables["listings"].dropna(subset=LISTED_TERMS, how="all")
            for row in known_values(listings[["sku", "store", *LISTED_TERMS]]):
                sku, store = row.pop("sku"), row.pop("store")
                self._listed[sku][store] = tuple(row.items())
        self._terms, self._unlisted = cache(self._terms_in), cache(self._supply)

    def of(self, sku: _Known) -> Supply:
        """Return the terms in every store, given a SKU's known values."""
        kind = {name: sku[name] for name in FIELDS["skus"] if name in sku}
        if kind.get("department") not in self._with_deliveries:
            kind.pop("department", None)
        if listed := self._listed.get(sku.get("sku", "")):
            return self._supply(tuple(kind.items()), listed)
        if kind.get("flow", "stocked") == "stocked":
            kind = {name: value for name, value in kind.items() if "supplier" not in name}
        return self._unlisted(tuple(kind.items()))

    def stranded(self) -> Iterator[str]:
        """Name each store whose closures leave it, or one of its departments, no delivery."""
        for number, store in enumerate(self.stores):
            departments = [name for code, name in self._departments if code == store]
            for name in [None, *departments]:
                if self._terms((("department", name),), number, ()).ended == NO_DELIVERIES:
                    yield self._why_stranded(store, name)
                    break

    def _why_stranded(self, store: str, department: str | None) -> str:
        rows = [
            f"{row['store'] or 'all stores'} from {day(row['start'])}"
            for row in self._closures[store] + self._closures[""]
            if row.get("end", row["start"]) > self._today
        ]
        goods = f" for {department}" if department else ""
        return (
            f"Store {store} has no delivery day left{goods} in the coming year, so it is left out. "
            f"Check these rows of the closures table: {some(rows, 5)}. A store that has shut for "
            "good takes a date in its field closed."
        )

    def _supply(self, kind: tuple[Any, ...], listed: _Known | None = None) -> Supply:
        found = [
            self._terms(kind, number, listed.get(store["store"], ()) if listed else ())
            for number, store in enumerate(self._stores)
        ]
        calendars, *others = zip(*found, strict=True)
        return Supply(Calendars.of(calendars), *map(np.array, others))

    def _terms_in(self, kind: tuple[Any, ...], number: int, listed: tuple[Any, ...]) -> _Terms:
        sku, store, listing = dict(kind), self._stores[number], dict(listed)
        department = self._departments.get((store["store"], sku.get("department")), {})
        levels = listing, department, store
        given = {**store, **department, **listing}
        flow, lead = listing.get("flow", sku.get("flow", "stocked")), given.get("lead_days")
        supplier_lead = None if "lead_days" in listing else sku.get("supplier_lead_days")
        if flow == "direct" and supplier_lead is not None:
            lead = supplier_lead
        wait = self._defaults["lead_days"] if lead is None else lead
        wait += (supplier_lead or 0) * (flow == "cross_dock")
        morning = self._whole_days_between or store.get("order_time") == "morning"

        # Days that are named apart from the store's are not bound to the store's weeks.
        weeks = next((row for row in levels if {"delivery_days", "delivery_weeks"} & {*row}), {})
        every_weeks = int(weeks.get("delivery_weeks", 1))
        gap = int(sku.get("supplier_review_days", 0)) * (flow != "stocked")
        ends = {DISCONTINUED: min(_day(row, "discontinued", NEVER) for row in (sku, listing))}
        ends[CLOSED] = _day(store, "closed", NEVER)
        calendar = Calendar(
            weekdays=_weekdays((self._defaults | given)["delivery_days"]),
            lead_days=int(wait) + morning + self._whole_days_between,
            every_weeks=every_weeks,
            first_day=monday_of(_day(weeks, "first_delivery", 0)) if every_weeks > 1 else 0,
            closed=self._closed(store, min(ends.values())),
            least_gap_days=gap,
            today=day_number(self._today) if gap > 1 else 0,
        )
        defaults = "delivery_days" not in given, lead is None
        ended = self._ended(calendar, ends, _day(store, "opened", 0))
        return _Terms(calendar, given.get("dc", ""), flow, morning, *defaults, ended)

    def _closed(self, store: _Known, end: int) -> tuple[tuple[int, int], ...]:
        closures = [
            (day_number(row["start"]), day_number(row.get("end", row["start"])) + 1)
            for row in self._closures[store["store"]] + self._closures[""]
        ]
        stretches = [(0, _day(store, "opened", 0)), *closures, (end, NEVER)]
        return tuple((first, after) for first, after in stretches if first < after)

    def _ended(self, calendar: Calendar, ends: Mapping[str, int], opened: int) -> str:
        today, reason = day_number(self._today), min(ends, key=ends.__getitem__)
        if ends[reason] <= today + 1:
            return reason
        if calendar.closed and ends[reason] > today + DAYS_A_YEAR and opened <= today:
            _, due = Calendars.of([calendar]).next_order(self._today)
            return NO_DELIVERIES if due.item() == NO_ORDER else ""
        return ""


def _by_store(closures: pd.DataFrame) -> defaultdict[str, list[_Known]]:
    found: defaultdict[str, list[_Known]] = defaultdict(list)
    for row in known_values(closures):
        found[row["store"]].append(row)
    return found


def _day(row: _Known, name: str, unknown: int) -> int:
    return day_number(row[name]) if name in row else unknown


@cache
def _weekdays(text: str) -> tuple[bool, ...]:
    return tuple(parse_weekdays(text).tolist())
