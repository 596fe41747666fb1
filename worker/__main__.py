"""Start a worker with one process per core."""

import os
import signal
import sys
import threading
import warnings
from typing import Any

from kombu.transport import sqlalchemy as embedded

from app.config import config
from app.database import engine


def _stop_when_stdin_closes() -> None:
    while os.read(0, 1024):
        pass
    os.kill(os.getpid(), signal.SIGTERM)


def _fork_between_polls() -> None:
    """Keep a replacement child from being forked while the embedded broker's file is open.

    The child would inherit SQLite's belief that the file is locked, and could never write to it.
    """
    lock, poll = threading.Lock(), embedded.Channel._get

    def guarded_poll(*arguments: Any) -> Any:
        with lock:
            return poll(*arguments)

    embedded.Channel._get = guarded_poll
    os.register_at_fork(
        before=lock.acquire, after_in_parent=lock.release, after_in_child=lock.release
    )


def main() -> None:
    config()  # It may move Numba's cache, so it comes before the tasks' imports.
    from worker.tasks import celery

    engine().dispose()  # Check the schema once, and let no connection cross the fork.
    if os.name != "nt":
        _fork_between_polls()
    # Celery's warning about root concerns pickled messages, and ours are JSON.
    warnings.filterwarnings("ignore", "You're running the worker with superuser")
    if "--until-stdin-closes" in sys.argv:
        threading.Thread(target=_stop_when_stdin_closes, daemon=True).start()
    celery.worker_main(
        [
            "--quiet",
            "worker",
            f"--pool={'threads' if os.name == 'nt' else 'prefork'}",
            f"--concurrency={config().worker_processes}",
            "--without-gossip",
            "--without-mingle",
            "--without-heartbeat",
        ]
    )


if __name__ == "__main__":
    main()
