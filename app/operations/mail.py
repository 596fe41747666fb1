"""Telling people by email that a run has ended. It happens after the run, so it cannot fail one."""

import logging
import smtplib
import ssl
from datetime import timedelta
from email.message import EmailMessage
from email.utils import formatdate, make_msgid
from urllib.parse import unquote, urlsplit

from sqlalchemy import select, update

from app.config import config
from app.database import now, reading, writing
from app.jobs import lifecycle
from app.jobs.history import STATUS_WORDS
from app.jobs.models import Job

_MOST_ATTEMPTS = 3
_RETRY_AFTER = timedelta(minutes=5)
_PORTS = {"smtp": 25, "smtp+starttls": 587, "smtps": 465}

_logger = logging.getLogger(__name__)


def send_due() -> None:
    with reading() as session:
        due = session.scalars(select(Job).where(Job.mail_due_at <= now())).all()
    for job in due:
        attempt = job.mail_attempts + 1
        again = now() + _RETRY_AFTER if config().smtp_url and attempt < _MOST_ATTEMPTS else None
        with writing() as session:
            claim = update(Job).filter_by(id=job.id, mail_attempts=job.mail_attempts)
            changes = claim.values(mail_attempts=attempt, mail_due_at=again)
            if not session.scalar(changes.returning(Job.id)):
                continue
        failure = _try_to_send(job)
        with writing() as session:
            if locked := session.get(Job, job.id, with_for_update=True):
                locked.mail_due_at = again if failure else None
                sent = f"Emailed {', '.join(job.notify)}"
                lifecycle.log(session, job.id, f"No email was sent: {failure}" if failure else sent)


def _try_to_send(job: Job) -> str:
    """Return why the email could not be sent, or "" if it was."""
    if not config().smtp_url:
        return "PACKWISE_SMTP_URL is not set"
    try:
        _send(_message(job))
    except (OSError, ValueError) as error:
        _logger.warning("The email for run %s failed: %s", job.id, error)
        return str(error) or type(error).__name__
    return ""


def _message(job: Job) -> EmailMessage:
    message = EmailMessage()
    name = " ".join(job.name.split())
    message["Subject"] = f"Packwise run {job.id}, {name}: {STATUS_WORDS[job.status].lower()}"
    message["From"], message["To"] = config().mail_from, ", ".join(job.notify)
    message["Date"], message["Message-ID"] = formatdate(), make_msgid(domain="packwise.invalid")
    link = config().public_url and f"{config().public_url}/runs/{job.id}"
    paragraphs = [job.headline or job.error or "The run was cancelled.", *job.warnings, link]
    message.set_content("\n\n".join(filter(None, paragraphs)))
    return message


def _send(message: EmailMessage) -> None:
    url, trust = urlsplit(config().smtp_url), ssl.create_default_context()
    address = (url.hostname or "", url.port or _PORTS[url.scheme])
    with (
        smtplib.SMTP_SSL(*address, timeout=30, context=trust)
        if url.scheme == "smtps"
        else smtplib.SMTP(*address, timeout=30)
    ) as server:
        if url.scheme == "smtp+starttls":
            server.starttls(context=trust)
        if url.username:
            server.login(unquote(url.username), unquote(url.password or ""))
        server.send_message(message)
