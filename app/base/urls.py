"""Checking the URLs of the database, the broker and the mail server. They hold passwords.

A parser's own error may quote a password, so none is ever passed on.
"""

import re
from collections.abc import Collection
from urllib.parse import SplitResult, parse_qs, urlsplit

MAIL_PORTS = {"smtp": 25, "smtp+starttls": 587, "smtps": 465}
_CERTIFICATE_RULES = {"required", "optional", "none", "CERT_REQUIRED", "CERT_OPTIONAL", "CERT_NONE"}
_MALFORMED = (
    "is not a well-formed URL. In a user name or password, write / as %2F, # as %23, ? as %3F, "
    "@ as %40, ; as %3B, [ as %5B and ] as %5D"
)
_PASSWORD = re.compile(r"(?<=://)([^\s:/]*:)\S*(?=@)|(password=)[^\s&]+", re.IGNORECASE)


def checked_database_url(text: str) -> str:
    # SQLAlchemy takes a fifth of a second to load, and most commands have no URL to check.
    from sqlalchemy import make_url
    from sqlalchemy.exc import ArgumentError

    if not re.match(r"(postgres|postgresql|sqlite)(\+\w+)?://", text):
        raise ValueError("must start with postgresql:// or sqlite:///")
    try:
        make_url(text)
    except (ArgumentError, ValueError):
        raise ValueError(_MALFORMED) from None
    # The password ends at its first @, and the rest of it would be taken for the host.
    if re.match(r"postgres[^:]*://[^:/]*:[^@]*@[^?@]*(\?[^=@]*)?@", text):
        raise ValueError(_MALFORMED)
    return text


def checked_broker_url(text: str) -> str:
    """Celery takes several URLs between semicolons, and tries them in turn."""
    for each in text.split(";"):
        url = _parsed(each, ("redis", "rediss"), first=text.startswith(each))
        if not re.fullmatch(r"/?\d*", url.path):
            raise ValueError("must end in the number of a database, such as /0")
        if not _CERTIFICATE_RULES.issuperset(parse_qs(url.query).get("ssl_cert_reqs", ())):
            raise ValueError("must have required, optional or none as its ssl_cert_reqs")
    return text


def checked_mail_url(text: str) -> str:
    if not _parsed(text, MAIL_PORTS).hostname:
        raise ValueError("names no host")
    return text


def without_passwords(text: str) -> str:
    """Blank the password of any URL in a library's message."""
    return _PASSWORD.sub(lambda found: f"{found[1] or found[2]}***", text)


def _parsed(text: str, schemes: Collection[str], first: bool = True) -> SplitResult:
    if text.partition("://")[0] not in schemes:
        starts = " or ".join(f"{scheme}://" for scheme in schemes)
        raise ValueError(f"must start with {starts}" if first else _MALFORMED)
    try:
        url = urlsplit(text)
        _ = url.port
    except ValueError:
        raise ValueError(_MALFORMED) from None
    if "@" in url.path + url.query.partition("=")[0] + url.fragment:
        raise ValueError(_MALFORMED)
    return url
