from email import message_from_bytes, policy

import pytest
from aiosmtpd.controller import Controller

from app.database import reading
from app.jobs import lifecycle
from app.operations import mail
from app.runs.submitting import prepare_run, queue_run
from tests.support.data import finish, load_small_chain
from tests.support.servers import free_port


class Inbox(list):
    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        self.append(
            (envelope.rcpt_tos, message_from_bytes(envelope.content, policy=policy.default))
        )
        return "250 OK"


@pytest.fixture
def smtp(home, monkeypatch):
    server = Controller(Inbox(), hostname="127.0.0.1", port=free_port(), ready_timeout=60)
    monkeypatch.setenv("PACKWISE_SMTP_URL", f"smtp://127.0.0.1:{server.port}")
    monkeypatch.setenv("PACKWISE_PUBLIC_URL", "https://packwise.example.com/")
    server.start()
    yield server
    server.stop(no_assert=True)


def notified_run(name=None):
    load_small_chain()
    return finish(queue_run(prepare_run("ship-packs", {}, name, ["buyer@example.com"])).id).job


def test_an_ended_run_sends_its_answer_once_and_its_name_adds_no_header(smtp):
    run = notified_run("Crème\r\nBcc: other@example.com")
    mail.send_due()
    mail.send_due()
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
    mail.send_due()
    with reading() as session:
        job = lifecycle.find(session, run.id)
        assert (job.status, job.mail_due_at > job.finished_at) == ("done", True)
        assert "Mailbox full" in lifecycle.log_lines(session, run.id)[-1].message
