"""Start a worker with one process per core."""

import os
import signal
import sys
import threading

from app.config import config
from app.database import engine


def _stop_when_stdin_closes() -> None:
    while os.read(0, 1024):
        pass
    os.kill(os.getpid(), signal.SIGTERM)


def main() -> None:
    config()  # It may move Numba's cache, so it comes before the tasks' imports.
    from worker.tasks import celery

    engine().dispose()  # Check the schema once, and let no connection cross the fork.
    if "--until-stdin-closes" in sys.argv:
        threading.Thread(target=_stop_when_stdin_closes, daemon=True).start()
    celery.worker_main(
        [
            "--quiet",
            "worker",
            f"--pool={'threads' if os.name == 'nt' else 'prefork'}",
            f"--concurrency={config().worker_processes}",
            "--loglevel=WARNING",
            "--without-gossip",
            "--without-mingle",
            "--without-heartbeat",
        ]
    )


if __name__ == "__main__":
    main()
