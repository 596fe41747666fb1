"""One format for the logs of every service, on standard error."""

import logging

from app.config import config


def start_logging() -> None:
    """Packwise's own lines show from the configured level, and its libraries' from WARNING."""
    logging.basicConfig(
        format="%(asctime)s %(levelname)s [%(process)d] %(name)s: %(message)s",
        datefmt="%Y-%m-%dT%H:%M:%S%z",
        force=True,
    )
    logging.getLogger("app").setLevel(config().log_level)
