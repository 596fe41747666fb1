"""Talking to the mail server."""

import smtplib
import ssl
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from email.header import Header
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import formatdate, make_msgid, parseaddr
from urllib.parse import unquote, urlsplit

from app.base.config import config
from app.base.urls import MAIL_PORTS

Refusals = dict[str, tuple[int, bytes]]


def send(recipients: Sequence[str], subject: str, body: str) -> Refusals:
    """Return the server's answer for each recipient that it refused. Other failures raise."""
    # Left to itself, the library decodes "=?utf-8?q?…?=" in a header, line breaks and all.
    message = EmailMessage(SMTP.clone(refold_source="none"))
    plain = subject.isascii() and subject.isprintable() and "=?" not in subject
    message.set_raw(
        "Subject", Header(subject, "ascii" if plain else "utf-8", header_name="Subject").encode()
    )
    message.set_raw("To", ",\n ".join(recipients))
    message["From"] = config().mail_from
    message["Date"], message["Message-ID"] = formatdate(), make_msgid(domain="packwise.invalid")
    message.set_content(body)
    url = urlsplit(config().smtp_url)
    with _connected(timeout=30) as server:
        if url.username:
            server.login(unquote(url.username), unquote(url.password or ""))
        try:
            return server.sendmail(parseaddr(config().mail_from)[1], recipients, message.as_bytes())
        except smtplib.SMTPRecipientsRefused as error:
            # A server that closes down midway has not answered for all of them.
            return dict.fromkeys(recipients, (421, b"Not tried")) | error.recipients


def fault() -> str:
    """Return why the server cannot be reached now, or "". Logging in might lock the account."""
    try:
        with _connected(timeout=3):
            return ""
    except (OSError, ValueError) as error:
        return in_words(error)


def login_is_clear() -> bool:
    url = urlsplit(config().smtp_url)
    return url.scheme == "smtp" and bool(url.username)


def in_words(error: Exception) -> str:
    """Viewers read this, so it never holds the password, even if the server repeats it."""
    if isinstance(error, UnicodeError):
        return "the mail settings hold a character that SMTP cannot send"
    text = str(error) or type(error).__name__
    if isinstance(error, smtplib.SMTPAuthenticationError):
        return f"the mail server refused the login ({error.smtp_code})"
    password = unquote(urlsplit(config().smtp_url).password or "")
    return text.replace(password, "***") if password else text


@contextmanager
def _connected(timeout: float) -> Iterator[smtplib.SMTP]:
    url = urlsplit(config().smtp_url)
    address = (url.hostname or "", url.port or MAIL_PORTS[url.scheme])
    server = (
        smtplib.SMTP_SSL(*address, timeout=timeout, context=ssl.create_default_context())
        if url.scheme == "smtps"
        else smtplib.SMTP(*address, timeout=timeout)
    )
    with closing(server):
        if url.scheme == "smtp+starttls":
            server.starttls(context=ssl.create_default_context())
        yield server
        # By now the mail is delivered, however the server takes its leave.
        with suppress(OSError):
            server.quit()
