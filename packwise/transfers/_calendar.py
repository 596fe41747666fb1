"""The days on which stock is reviewed."""

import re
from dataclasses import KW_ONLY, dataclass
from datetime import date
from typing import Self

import numpy as np

from packwise._arrays import Bools
from packwise.demand import format_weekdays, parse_weekdays

LONGEST_CYCLE_WEEKS = 4


@dataclass(frozen=True)
class ReviewCalendar:
    """Seven flags from Monday to Sunday, which apply in one week out of `every_weeks`."""

    weekdays: tuple[bool, ...]
    _: KW_ONLY
    every_weeks: int = 1

    def __post_init__(self) -> None:
        if len(self.weekdays) != 7 or not any(self.weekdays):
            raise ValueError("needs seven weekday flags, at least one of them set")
        if not 1 <= self.every_weeks <= LONGEST_CYCLE_WEEKS:
            raise ValueError(f"must repeat every 1 to {LONGEST_CYCLE_WEEKS} weeks")

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read "daily", "Mon Thu" or "Mon every 2 weeks"."""
        words = " ".join(text.lower().split())
        cycle = re.fullmatch(r"(.*) every (?:(\d{1,3}) )?weeks?", words)
        days, weeks = (cycle[1], int(cycle[2] or 1)) if cycle else (words, 1)
        try:
            weekdays = parse_weekdays("7" if days == "daily" else days)
        except ValueError:
            raise ValueError("is not like Daily, Mon Thu, or Mon every 2 weeks") from None
        return cls(tuple(weekdays.tolist()), every_weeks=weeks)

    def __str__(self) -> str:
        days = "Daily" if all(self.weekdays) else format_weekdays(np.array(self.weekdays))
        return days if self.every_weeks == 1 else f"{days} every {self.every_weeks} weeks"

    def flags(self, start: date, days: int) -> Bools:
        """Return whether each day has a review. The seven days from `start` are the first week."""
        day = np.arange(days)
        in_week = day // 7 % self.every_weeks == 0
        return np.array(self.weekdays)[(day + start.weekday()) % 7] & in_week
