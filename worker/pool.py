"""Start a worker: one Celery process per core, each replaced if it dies.

Celery's own prefork pool does not do here. On the embedded broker its children share one lock,
and if a child is killed while it holds that lock, none of the others ever gets another task.
"""

import gc
import logging
import multiprocessing
import os
import signal
import socket
import sys
import threading
import time
import warnings
from contextlib import suppress
from importlib import import_module
from typing import Any

from app.config import config
from app.database import engine
from app.operations.logs import start_logging
from app.operations.presence import present_as

_logger = logging.getLogger("app.worker")


def _work() -> None:
    """Take tasks one at a time until told to stop, or until the parent is gone."""
    from worker.tasks import celery

    def stop_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os.kill(os.getpid(), signal.SIGTERM)

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=stop_with_parent, daemon=True).start()
    # Celery's warning about root concerns pickled messages, and ours are JSON.
    warnings.filterwarnings("ignore", "You're running the worker with superuser")
    name = f"--hostname={os.getpid()}@{socket.gethostname()}"
    alone = ["--pool=solo", "--concurrency=1", "--without-gossip", "--without-mingle"]
    with suppress(KeyboardInterrupt), present_as("worker"):
        celery.worker_main(["--quiet", "worker", name, *alone, "--without-heartbeat"])


def _set_when_stdin_closes(stop: threading.Event) -> None:
    while os.read(0, 1024):
        pass
    stop.set()


def main() -> None:
    start_logging()
    # After the configuration, which may move Numba's cache; before the forks, which share it.
    import_module("worker.tasks")

    # Looking for cycles among the modules' objects again and again took 3% of a run.
    gc.freeze()
    gc.set_threshold(10_000)
    engine().dispose()  # Check the schema once, and let no connection cross a fork.
    stop = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: stop.set())
    if "--until-stdin-closes" in sys.argv:
        threading.Thread(target=_set_when_stdin_closes, args=[stop], daemon=True).start()

    start: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    children: list[Any] = []
    while not stop.is_set():
        for dead in [child for child in children if not child.is_alive()]:
            _logger.warning("Worker process %s exited with %s", dead.pid, dead.exitcode)
            children.remove(dead)
        while len(children) < config().worker_processes:
            children.append(start.Process(target=_work))
            children[-1].start()
        time.sleep(0.5)
    for child in children:
        child.terminate()
    for child in children:
        child.join()
