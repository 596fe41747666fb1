from email import message_from_bytes, policy

import pytest
from aiosmtpd.controller import Controller
from sqlalchemy import update
from typer.testing import CliRunner

from app.base.config import config
from app.cli import cli
from app.database import now, reading, writing
from app.jobs import lifecycle
from app.jobs.models import Job
from app.mail import sending
from app.runs.submitting import prepare_run, queue_run
from packwise.base.errors import InvalidInputError
from tests.support.commands import in_process
from tests.support.data import finish, load_small_chain
from tests.support.forms import words
from tests.support.homes import forget_installation
from tests.support.servers import connect, free_port


class Inbox(list):
    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        self.append(
            (envelope.rcpt_tos, message_from_bytes(envelope.content, policy=policy.default))
        )
        return "250 OK"


@pytest.fixture
def smtp(any_home, monkeypatch):
    server = Controller(Inbox(), hostname="127.0.0.1", port=free_port(), ready_timeout=60)
    monkeypatch.setenv("PACKWISE_SMTP_URL", f"smtp://127.0.0.1:{server.port}")
    monkeypatch.setenv("PACKWISE_PUBLIC_URL", "https://packwise.example.com/")
    server.start()
    yield server
    server.stop(no_assert=True)


def notified_run(name=None, notify=("buyer@example.com",)):
    load_small_chain()
    return finish(queue_run(prepare_run("ship-packs", {}, name, notify)).id).job


def test_an_ended_run_sends_its_answer_once_and_its_name_adds_no_header(smtp):
    run = notified_run("Crème\r\nBcc: other@example.com")
    sending.send_due()
    sending.send_due()
    ((recipients, message),) = smtp.handler
    assert recipients == ["buyer@example.com"]
    assert message["Subject"] == f"Packwise run {run.id}, Crème Bcc: other@example.com: done"
    assert run.headline in message.get_content()
    assert f"https://packwise.example.com/runs/{run.id}" in message.get_content()


def test_a_failed_email_is_logged_and_leaves_the_run_done(smtp):
    async def refuse(*_):
        return "554 Mailbox full"

    smtp.handler.handle_DATA = refuse
    run = notified_run()
    sending.send_due()
    with reading() as session:
        job = lifecycle.find(session, run.id)
        assert (job.status, job.mail_due_at > job.finished_at) == ("done", True)
        assert "Mailbox full" in lifecycle.log_lines(session, run.id)[-1].message


def log_of(run):
    with reading() as session:
        return [line.message for line in lifecycle.log_lines(session, run.id)]


def retry():
    with writing() as session:
        session.execute(update(Job).where(Job.mail_due_at.is_not(None)).values(mail_due_at=now()))
    sending.send_due()


@pytest.mark.parametrize("name", ["=?utf-8?q?a=0AX-Test:_x?=", "é =?utf-8?b?CkJjYzogeA==?= " * 6])
def test_an_encoded_word_stays_text(smtp, name):
    run = notified_run(name)
    with pytest.raises(InvalidInputError, match="email address"):
        prepare_run("ship-packs", {}, notify=["=?utf-8?q?a=0ax-test=3a_x?=@example.com"])
    sending.send_due()
    ((recipients, message),) = smtp.handler
    assert (recipients, message["X-Test"], message["Bcc"]) == (["buyer@example.com"], None, None)
    assert message["Subject"] == f"Packwise run {run.id}, {name.strip()}: done"


def test_refused_recipients_are_named_and_only_those_refused_for_now_are_tried_again(smtp):
    refusals = {"gone@example.com": "550 No such user", "busy@example.com": "451 Later"}

    async def choose(server, session, envelope, address, options):
        envelope.rcpt_tos += [address] * (address not in refusals)
        return refusals.pop(address, "250 OK")

    smtp.handler.handle_RCPT = choose
    run = notified_run(notify=["buyer@example.com", *refusals])
    sending.send_due()
    sent, failed = log_of(run)[-2:]
    assert sent == "Emailed buyer@example.com"
    assert "gone@example.com (550 No such user)" in failed
    retry()
    assert [each for each, _ in smtp.handler] == [["buyer@example.com"], ["busy@example.com"]]


def test_a_failure_on_leaving_does_not_send_it_again(smtp):
    async def sulk(*_):
        return "451 No"

    smtp.handler.handle_QUIT = sulk
    run = notified_run()
    sending.send_due()
    retry()
    assert (len(smtp.handler), log_of(run)[-1]) == (1, "Emailed buyer@example.com")


def test_a_user_limited_to_a_department_gets_no_email_about_the_chain(smtp):
    in_process("user add buyer@example.com --role viewer --department Home")
    notified_run(notify=["buyer@example.com", "other@example.com"])
    sending.send_due()
    assert [each for each, _ in smtp.handler] == [["other@example.com"]]


def test_the_status_page_says_when_mail_fails(smtp, client):
    async def refuse(*_):
        return "554 Mailbox full"

    assert "Email Set up" in words(client.get("/status"))
    smtp.handler.handle_DATA = refuse
    notified_run()
    sending.send_due()
    assert "Mailbox full" in words(client.get("/status"))
    assert "Mailbox full" in words(client.get("/"))
    del smtp.handler.handle_DATA
    retry()
    assert "Email Set up" in words(client.get("/status"))
    config().smtp_url = f"smtp://127.0.0.1:{free_port()}"
    assert "Email Failing" in words(client.get("/status"))


def test_a_login_in_the_clear_is_warned_of_and_its_password_never_shown(
    smtp, site, monkeypatch, caplog
):
    monkeypatch.setenv("PACKWISE_SMTP_URL", f"smtp://me:hunter%C3%A9@127.0.0.1:{smtp.port}")
    load_small_chain()
    in_process("run ship-packs --notify buyer@example.com")
    with connect(site) as admin:
        shown = words(admin.get("/status")) + admin.get("/api/v1/runs/3/log").text
    assert "sent unencrypted" in caplog.text
    assert "sent unencrypted" in shown
    assert "hunter" not in shown + caplog.text


def test_a_schedule_says_that_no_server_is_set(client):
    load_small_chain()
    spec = {"study": "ship-packs", "cron": "0 2 * * *", "notify": ["buyer@example.com"]}
    assert "PACKWISE_SMTP_URL" in client.post("/api/v1/schedules", json=spec).json()["warnings"][0]
    assert "No email can be sent" in words(client.get("/schedules"))


def test_a_shell_without_the_setting_leaves_the_email_to_the_scheduler(smtp, monkeypatch):
    with monkeypatch.context() as shell:
        shell.delenv("PACKWISE_SMTP_URL")
        load_small_chain()
        done = CliRunner().invoke(cli, ["run", "ship-packs", "--notify", "buyer@example.com"])
        assert "PACKWISE_SMTP_URL is not set" in done.stderr
    forget_installation()
    sending.send_due()
    assert len(smtp.handler) == 1
