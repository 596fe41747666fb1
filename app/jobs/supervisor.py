"""Keeping a worker alive beside the web server."""

import logging
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# -P keeps a folder named "app" or "worker" in the current directory from shadowing ours.
WORKER_COMMAND = [sys.executable, "-P", "-m", "worker"]

_logger = logging.getLogger(__name__)


@contextmanager
def supervised_worker() -> Iterator[None]:
    """Run a worker, start it again if it dies, and stop it on leaving."""
    stop = threading.Event()

    def supervise() -> None:
        while not stop.is_set():
            # The worker stops when this pipe closes, which it does even if the server is killed.
            command = [*WORKER_COMMAND, "--until-stdin-closes"]
            with subprocess.Popen(command, stdin=subprocess.PIPE) as worker:
                while worker.poll() is None and not stop.wait(0.2):
                    pass
            if not stop.wait(2):
                _logger.warning("The worker exited with %s; starting another", worker.returncode)

    thread = threading.Thread(target=supervise, name="supervisor", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join(timeout=15)
