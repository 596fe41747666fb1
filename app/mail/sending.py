"""Telling people by email that a run has ended. It happens after the run, so it cannot fail one."""

import logging
from collections.abc import Sequence
from datetime import timedelta

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from app.accounts.models import User
from app.base.actor import Actor
from app.base.config import config
from app.database import now, reading, writing
from app.jobs import heartbeats, lifecycle
from app.jobs.history import STATUS_WORDS
from app.jobs.models import Job
from app.mail import smtp

NOT_SET = "PACKWISE_SMTP_URL is not set"
CLEAR_LOGIN = (
    "The mail server's password is sent unencrypted. Start PACKWISE_SMTP_URL with "
    "smtp+starttls:// or smtps:// instead of smtp://."
)
_MOST_ATTEMPTS = 3
_RETRY_AFTER, _WAITS_FOR_A_SENDER, _RECENT = timedelta(minutes=5), timedelta(1), timedelta(7)
_logger = logging.getLogger(__name__)


def can_be_sent() -> bool:
    """Whether this process, or a scheduler that is alive, knows a mail server."""
    return bool(config().smtp_url) or any(each.sends_mail for each in heartbeats.alive("scheduler"))


def warnings_for(recipients: Sequence[str]) -> list[str]:
    return [f"No email can be sent, because {NOT_SET}."] if recipients and not can_be_sent() else []


def warn_of_clear_login() -> None:
    if smtp.login_is_clear():
        _logger.warning(CLEAR_LOGIN)


def latest_failure(session: Session) -> Job | None:
    """Return the run of the week's latest email, if that did not reach everyone."""
    tried = select(Job).where(Job.mail_tried_at > now() - _RECENT)
    run = session.scalar(tried.order_by(Job.mail_tried_at.desc()).limit(1))
    return run if run and run.mail_error else None


def send_due(run_id: int | None = None) -> None:
    """Send every email that is due, or only one run's."""
    due = select(Job).where(Job.mail_due_at <= now())
    with reading() as session:
        runs = session.scalars(due.filter_by(id=run_id) if run_id else due).all()
    for run in runs:
        (_attempt if config().smtp_url else _leave)(run)


def _leave(run: Job) -> None:
    """Leave the email for a day, to a process that knows a mail server."""
    too_old = (run.finished_at or run.created_at) < now() - _WAITS_FOR_A_SENDER
    if too_old or not (run.mail_error or can_be_sent()):
        with writing() as session:
            if (locked := session.get(Job, run.id, with_for_update=True)) and locked.mail_due_at:
                locked.mail_due_at = None if too_old else locked.mail_due_at
                locked.mail_tried_at, locked.mail_error = now(), NOT_SET
                lifecycle.log(session, run.id, f"No email was sent: {NOT_SET}")


def _attempt(run: Job) -> None:
    attempt = run.mail_attempts + 1
    again = now() + _RETRY_AFTER if attempt < _MOST_ATTEMPTS else None
    with writing() as session:
        claim = update(Job).filter_by(id=run.id, mail_attempts=run.mail_attempts)
        claimed = session.scalar(
            claim.values(mail_attempts=attempt, mail_due_at=again).returning(Job)
        )
        if claimed is None:
            return
        barred = _barred(session, claimed)
    recipients = [each for each in claimed.notify if each not in barred]
    failed, to_retry, cause = _send(run, recipients) if recipients else ([], [], "")
    with writing() as session:
        if locked := session.get(Job, run.id, with_for_update=True):
            locked.notify = [each for each in locked.notify if each in to_retry]
            locked.mail_due_at = again if locked.notify else None
            if recipients:
                locked.mail_tried_at, locked.mail_error = now(), cause or None
            if sent := [each for each in recipients if each not in failed]:
                lifecycle.log(session, run.id, f"Emailed {', '.join(sent)}")
            if failed:
                _logger.warning("The email for run %s failed: %s", run.id, cause)
                lifecycle.log(session, run.id, f"No email was sent: {cause}")
            for address in barred:
                lifecycle.log(
                    session, run.id, f"No email went to {address}, who may not see all of this run"
                )


def _barred(session: Session, run: Job) -> list[str]:
    """Return the recipients who are users, and limited to less than the email describes."""
    known = session.scalars(select(User).where(User.email.in_(run.notify)))
    actors = (Actor(user.email, user.role, tuple(user.departments)) for user in known)
    return [actor.name for actor in actors if not actor.covers(run.departments)]


def _send(run: Job, recipients: list[str]) -> tuple[list[str], list[str], str]:
    """Return who did not get it, those of them for whom to try again, and the cause."""
    name = " ".join(run.name.split())
    subject = f"Packwise run {run.id}, {name}: {STATUS_WORDS[run.status].lower()}"
    link = config().public_url and f"{config().public_url}/runs/{run.id}"
    paragraphs = [run.headline or run.error or "The run was cancelled.", *run.warnings, link]
    try:
        refused = smtp.send(recipients, subject, "\n\n".join(filter(None, paragraphs)))
    except (OSError, ValueError) as error:
        return recipients, recipients, smtp.in_words(error)
    causes = (
        f"the mail server refused {address} ({code} {answer.decode(errors='replace')})"
        for address, (code, answer) in refused.items()
    )
    for_now = [address for address, (code, _) in refused.items() if code < 500]
    return list(refused), for_now, "; ".join(causes).replace("\0", "")
