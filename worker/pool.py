"""Start a worker: one Celery process per core, each replaced if it dies.

Celery's own prefork pool does not do here. On the embedded broker its children share one lock,
and if a child is killed while it holds that lock, none of the others ever gets another task.

An import that finds every process busy gets one more, so that a long run cannot keep it waiting.
"""

import gc
import logging
import multiprocessing
import os
import shutil
import signal
import socket
import sys
import tempfile
import threading
import time
import warnings
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any
from uuid import uuid4

from sqlalchemy.exc import OperationalError

from app.base.config import config
from app.database import engine
from app.jobs import heartbeats
from app.operations.logs import start_logging

_IMPORT_PATIENCE_SECONDS, _RELIEF_IDLE_SECONDS = 2, 5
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
    with suppress(KeyboardInterrupt), heartbeats.beating("worker"):
        celery.worker_main(["--quiet", "worker", name, *alone, "--without-heartbeat"])


def _relieve() -> None:
    """Do imports until none has come for a while."""
    from app.work import runner
    from worker.tasks import leave

    stop = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: stop.set())
    last_work = time.monotonic()
    while not stop.is_set() and time.monotonic() - last_work < _RELIEF_IDLE_SECONDS:
        if (ready := runner.ready_imports()) and runner.advance(ready[0], when_stuck=leave):
            last_work = time.monotonic()
        else:
            time.sleep(0.05)


class _Child:
    """A process with a temporary folder of its own, which goes with it however it ends."""

    def __init__(self, work: Callable[[], None]) -> None:
        self.work, self._folder = work, Path(tempfile.gettempdir(), f"packwise-{uuid4().hex}")
        engine().dispose()  # No connection may cross a fork.
        start: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        self.process = start.Process(target=_in_folder, args=[self._folder, work])
        self.process.start()

    def bury(self) -> None:
        self.process.join()
        if self.process.exitcode:
            _logger.warning(
                "Worker process %s exited with %s", self.process.pid, self.process.exitcode
            )
        heartbeats.forget_process(self.process.pid)
        shutil.rmtree(self._folder, ignore_errors=True)


def _in_folder(folder: Path, work: Callable[[], None]) -> None:
    with suppress(OSError):
        folder.mkdir(0o700)
        tempfile.tempdir = str(folder)
    work()


def _waiting_since(earlier: dict[int, float]) -> dict[int, float]:
    """Return when each import that could start was first seen to wait."""
    from app.work import runner

    try:
        return {job: earlier.get(job, time.monotonic()) for job in runner.ready_imports()}
    except OperationalError:
        return {}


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
    stop = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: stop.set())
    if "--until-stdin-closes" in sys.argv:
        threading.Thread(target=_set_when_stdin_closes, args=[stop], daemon=True).start()

    children, waiting = list[_Child](), dict[int, float]()
    while not stop.is_set():
        for dead in [child for child in children if not child.process.is_alive()]:
            dead.bury()
            children.remove(dead)
        at_work = Counter(child.work for child in children)
        children += [_Child(_work) for _ in range(config().worker_processes - at_work[_work])]
        waiting, overdue = _waiting_since(waiting), time.monotonic() - _IMPORT_PATIENCE_SECONDS
        if not at_work[_relieve] and any(since < overdue for since in waiting.values()):
            children.append(_Child(_relieve))
        time.sleep(0.5)
    for child in children:
        child.process.terminate()
    for child in children:
        child.bury()
