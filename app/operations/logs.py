"""One format for the logs of every service, on standard error."""

import logging

from app.base.config import config
from app.base.urls import without_passwords


class _Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return without_passwords(super().format(record))


def start_logging() -> None:
    """Packwise's own lines show from the configured level, and its libraries' from WARNING."""
    handler = logging.StreamHandler()
    line = "%(asctime)s %(levelname)s [%(process)d] %(name)s: %(message)s"
    handler.setFormatter(_Formatter(line, "%Y-%m-%dT%H:%M:%S%z"))
    logging.basicConfig(handlers=[handler], force=True)
    logging.getLogger("app").setLevel(config().log_level)
