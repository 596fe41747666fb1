"""Numbers and dates as a buyer reads them."""

from datetime import date, datetime

_CURRENCY_SIGNS = {"EUR": "€", "USD": "$", "GBP": "£", "JPY": "¥", "INR": "₹", "BRL": "R$"}


def currency_sign(currency: str) -> str:
    return _CURRENCY_SIGNS.get(currency, f"{currency}\N{NO-BREAK SPACE}")


def number(value: float, decimals: int | None = None) -> str:
    """Format with separators. By default, show up to two decimals, and none from 100 on."""
    if decimals is None:
        text = f"{value:,.0f}" if abs(value) >= 100 else f"{value:,.2f}".rstrip("0").rstrip(".")
    else:
        text = f"{value:,.{decimals}f}"
    return text.replace("-", "−" if text.strip("-0.") else "")


def money(value: float, currency: str, decimals: int | None = None) -> str:
    """Format an amount. By default, cents show only where they matter: below 10."""
    if decimals is None:
        decimals = 2 if 0 < abs(value) < 10 else 0
    text = number(value, decimals)
    return ("−" if text.startswith("−") else "") + currency_sign(currency) + text.lstrip("−")


def percent(share: float, decimals: int = 1) -> str:
    return f"{number(share * 100, decimals)}%"


def count(amount: float, singular: str, plural: str | None = None) -> str:
    return f"{number(amount)} {singular if amount == 1 else plural or singular + 's'}"


def day(value: date | str) -> str:
    when = date.fromisoformat(value) if isinstance(value, str) else value
    return f"{when.day} {when:%b %Y}"


def moment(value: datetime) -> str:
    return f"{day(value)}, {value:%H:%M %Z}"


def plain(value: object) -> str:
    """Return a value as it is typed in a file or a form, so that it reads back the same."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e16 else repr(float(value))
    if isinstance(value, list | tuple):
        return " ".join(plain(item) for item in value)
    return str(value)
