"""Commands that keep running: the demo, the server, a worker and the scheduler."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from typing import Annotated

import typer

from app.cli.options import start, warn

commands = typer.Typer()

Host = Annotated[str, typer.Option(help="The address to listen on.")]
Port = Annotated[int, typer.Option(min=0, max=65535, help="The port; 0 picks a free one.")]


@commands.command()
def demo(host: Host = "127.0.0.1", port: Port = 8000) -> None:
    """Try Packwise on a generated grocery chain. It is loaded apart, studied and served."""
    from app.base.config import read_config

    os.environ["PACKWISE_BANNER"] = "Demo: every product, store and sale here is generated."
    os.environ.setdefault("PACKWISE_LOG_LEVEL", "WARNING")
    for outside in ("PACKWISE_DATABASE_URL", "PACKWISE_BROKER_URL", "PACKWISE_PUBLIC_URL"):
        os.environ.pop(outside, None)
    os.environ["PACKWISE_HOME"] = str(read_config().home / "demo")
    start()
    from app.cli.runs import run_to_end
    from app.demo.setup import DEMO_EMAIL, admit_visitor, prepare_demo
    from app.server import serving

    with serving.listening(host, port) as (listener, url):
        first_run = prepare_demo(run_to_end, warn)
        link, password = admit_visitor()
        greeting = (
            f"The demo is ready. This link signs you in, once:\n"
            f"  {url}{link}?next=/runs/{first_run}\n"
            f"Or sign in as {DEMO_EMAIL} with the password {password}"
        )
        serving.serve(listener, greeting)


@commands.command()
def serve(
    host: Host = "127.0.0.1",
    port: Port = 8000,
    no_worker: Annotated[
        bool, typer.Option("--no-worker", help="Leave the work to `packwise worker`.")
    ] = False,
    no_scheduler: Annotated[
        bool, typer.Option("--no-scheduler", help="Leave schedules to `packwise scheduler`.")
    ] = False,
) -> None:
    """Serve the pages and the API. A worker and the scheduler run too, unless told otherwise."""
    start()
    from app.accounts.users import first_admin_link
    from app.base.config import config
    from app.server import serving

    with serving.listening(host, port) as (listener, url):
        url = config().public_url or url
        greeting = f"Packwise is at {url}"
        if link := first_admin_link():
            greeting += f"\nThere is no admin yet. This link makes the first, once:\n  {url}{link}"
        serving.serve(listener, greeting, worker=not no_worker, scheduler=not no_scheduler)


@commands.command()
def worker() -> None:
    """Work on runs and imports, on this machine or another."""
    start()
    from app.database import engine
    from app.jobs.broker import celery_app
    from app.jobs.supervisor import WORKER_COMMAND

    # A wrong URL is reported here, in plain words.
    engine().dispose()
    celery_app()
    if os.name == "nt":
        sys.exit(subprocess.call(WORKER_COMMAND))
    os.execv(WORKER_COMMAND[0], WORKER_COMMAND)


@commands.command()
def scheduler() -> None:
    """Start scheduled runs, recover stalled ones, and send email."""
    start()
    from app.database import engine
    from app.jobs.broker import celery_app
    from app.mail import sending
    from app.operations.logs import start_logging
    from app.operations.scheduler import scheduling

    start_logging()
    sending.warn_of_clear_login()
    engine()
    celery_app()
    with suppress(KeyboardInterrupt), scheduling():
        warn("The scheduler is running.")
        while True:
            time.sleep(60)
