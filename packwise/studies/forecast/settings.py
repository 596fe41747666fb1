"""What a planner can choose for a forecast, and the days that follow from it."""

from datetime import date, timedelta

from packwise.base.errors import invalid
from packwise.base.formatting import day
from packwise.base.settings import setting
from packwise.retail.figures import Window
from packwise.studies.definition import RunContext
from packwise.studies.scope import SkuScope

_HISTORY = "Sales history"
_LEAST_WEEKS_BEFORE_A_TEST = 4


class ForecastSettings(SkuScope):
    horizon_days: int = setting(
        28,
        "Forecast the next",
        "Weekly sales get the whole weeks that hold these days.",
        unit="days",
        ge=1,
        le=364,
    )
    weeks: int = setting(
        156,
        "Learn from the last",
        "Two years or more show each SKU's own season.",
        unit="weeks",
        fold=_HISTORY,
        ge=1,
        le=520,
    )
    end: date | None = setting(
        None, "Last day", "Leave empty for the latest sale on file.", fold=_HISTORY
    )
    test_weeks: int = setting(
        12,
        "Test on the last",
        "These weeks are also forecast from earlier sales alone. At most half of all; 0 is none.",
        unit="weeks",
        fold=_HISTORY,
        ge=0,
        le=104,
    )

    def history(self, on_file: tuple[date, date] | None) -> Window:
        """Return the days to learn from. They start on a Monday, unless the sales start later."""
        if on_file is None:
            raise invalid("There are no sales yet, up to today. Import the sales table first.")
        end = min(self.end or on_file[1], on_file[1])
        if end < on_file[0]:
            raise invalid(f"is too early: the sales on file start on {day(on_file[0])}", "end")
        return Window(max(next_monday(end) - timedelta(weeks=self.weeks), on_file[0]), end)


def next_monday(last_day: date) -> date:
    """Return the Monday of the week that holds the day after, the first week to be forecast."""
    tomorrow = last_day + timedelta(1)
    return tomorrow - timedelta(tomorrow.weekday())


def demand_windows(run: RunContext[ForecastSettings]) -> list[Window]:
    """Return the whole history, and then the part before the test if there is one."""
    whole = run.settings.history(run.sales_dates)
    weeks = (next_monday(whole.end) - whole.start).days // 7
    tested = min(run.settings.test_weeks, weeks // 2, weeks - _LEAST_WEEKS_BEFORE_A_TEST)
    before = Window(whole.start, next_monday(whole.end) - timedelta(7 * tested + 1))
    return [whole, before] if tested > 0 else [whole]
