"""The worked example of Castro (2019), appendices 2 and 8."""

from datetime import date

START, END = date(2018, 2, 21), date(2018, 5, 17)
_DIGITS = "00021111311121101320012100132133001034000001221123011000000000010112100001300511113221"
UNITS = [int(units) for units in _DIGITS]
DAYS_WITH_A_TICKET_OF_TWO = 3, 31
SETTINGS = {
    "variance": "tickets",
    "order_multiples": False,
    "backorders": True,
    "protect_display": False,
    "max_cover_days": 14,
}

RISK_PERCENT = [86.49, 60.04, 33.56, 15.52, 6.10, 2.09, 0.63, 0.17]
# For quantities 2 to 9. The source prints no stock-out for 8, but its own rule gives one.
AVERAGE_STOCK = [1.79, 5.05, 5.58, 5.92, 6.58, 7.29, 7.16, 7.73]
ORDERS = [36, 26, 20, 16, 14, 12, 10, 9]
STOCKOUT_DAYS = [36, 3, 2, 1, 0, 0, 1, 0]


def tickets(day):
    """Return the sizes of a day's tickets."""
    return [2] + [1] * (UNITS[day] - 2) if day in DAYS_WITH_A_TICKET_OF_TWO else [1] * UNITS[day]
