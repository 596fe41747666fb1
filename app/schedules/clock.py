"""Cron lines in named time zones."""

import re
from collections.abc import Collection
from datetime import UTC, datetime
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from cronsim import CronSim, CronSimError

from app.database import now
from packwise.demand import WEEKDAYS

_SIMPLE = re.compile(r"(\d\d?) (\d\d?) \* \* (\*|[1-7](?:,[1-7])*)")


@cache
def time_zones() -> list[str]:
    return sorted(available_timezones() - {"localtime", "Factory"})


def next_time(cron: str, timezone: str, after: datetime) -> datetime:
    """Return the first moment of a cron line after `after`.

    As in Debian's cron, a fixed time that the clocks skip fires just after the change, and one
    that they repeat fires only the first time.
    """
    # Moments are compared in UTC, because within one zone Python ignores which 02:30 is meant.
    moments = (each.astimezone(UTC) for each in CronSim(cron, after.astimezone(ZoneInfo(timezone))))
    return next(each for each in moments if each > after)


def checked_cron(cron: str) -> str:
    if len(cron.split()) != 5:
        raise ValueError("must have five parts: minute, hour, day, month and weekday")
    try:
        next_time(cron, "UTC", now())
    except (CronSimError, ValueError) as error:
        raise ValueError(f"is not a cron line ({str(error).lower()})") from None
    except StopIteration:
        raise ValueError("never comes round") from None
    return " ".join(cron.split())


def checked_time_zone(name: str) -> str:
    if name not in time_zones():
        raise ValueError("must be a time zone such as Europe/Lisbon")
    return name


def simple_cron(time: str, weekdays: Collection[str]) -> str:
    """Return the cron line for a time of day ("02:30") on the named weekdays."""
    hour, minute = map(int, time.split(":"))
    days = [str(number) for number, name in enumerate(WEEKDAYS, 1) if name in weekdays]
    return f"{minute} {hour} * * {'*' if len(days) == 7 else ','.join(days)}"


def simple_parts(cron: str) -> tuple[str, list[str]] | None:
    """The inverse of `simple_cron`, for the lines that it could have made."""
    if not (match := _SIMPLE.fullmatch(cron)):
        return None
    days = [name for at, name in enumerate(WEEKDAYS, 1) if match[3] == "*" or str(at) in match[3]]
    return f"{int(match[2]):02}:{int(match[1]):02}", days


def in_words(cron: str) -> str:
    return CronSim(cron, now()).explain()
