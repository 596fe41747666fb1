"""Running the web server, with or without a worker beside it."""

import signal
import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

import uvicorn

from app.base.actor import ANONYMOUS, acting_as
from app.base.repeating import repeating
from app.database import engine
from app.jobs import broker
from app.jobs.supervisor import supervised_worker
from app.jobs.sweeper import sweep
from app.mail import sending
from app.operations.logs import start_logging
from app.operations.scheduler import scheduling
from app.server.application import create_app
from packwise.base.errors import PackwiseError


@contextmanager
def listening(host: str, port: int) -> Iterator[tuple[socket.socket, str]]:
    """Take the port, so that a busy one fails before any work is done. Yields the URL too."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=1024)
    except OSError as error:
        raise PackwiseError(
            f"Cannot listen on {host} port {port}: {error.strerror}. Choose another with --port."
        ) from None
    with listener:
        # Accepted connections inherit this. Without it, each small response waits 40 ms.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        name = f"[{host}]" if ":" in host else host
        yield listener, f"http://{name}:{listener.getsockname()[1]}"


def serve(
    listener: socket.socket, greeting: str, *, worker: bool = True, scheduler: bool = True
) -> None:
    """Serve until interrupted or terminated."""
    start_logging()
    engine()
    broker.celery_app()
    sending.warn_of_clear_login()
    server = uvicorn.Server(
        uvicorn.Config(
            create_app(),
            log_config=None,
            access_log=False,
            server_header=False,
            timeout_graceful_shutdown=10,
        )
    )
    # Uvicorn raises the signal again once it has stopped. As an exception, it unwinds this stack.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), acting_as(ANONYMOUS), ExitStack() as beside:
        beside.enter_context(scheduling() if scheduler else repeating(sweep))
        if worker:
            beside.enter_context(supervised_worker())
        print(f"{greeting}\nPress Ctrl-C to stop.", flush=True)
        server.run([listener])
