"""The vocabulary of demand that every model shares: calendars, histories and forecasts."""

from packwise.demand._calendar import (
    DAYS_A_YEAR,
    WEEKDAYS,
    days_to_next,
    format_weekdays,
    parse_weekdays,
)
from packwise.demand._forecast import demand_ahead
from packwise.demand._history import History
from packwise.demand._intervals import confidence_interval
from packwise.demand._spreading import random_stream, spread_history, spread_weeks

__all__ = [
    "DAYS_A_YEAR",
    "WEEKDAYS",
    "History",
    "confidence_interval",
    "days_to_next",
    "demand_ahead",
    "format_weekdays",
    "parse_weekdays",
    "random_stream",
    "spread_history",
    "spread_weeks",
]
