"""Where an installation keeps its data, read from `PACKWISE_*` environment variables."""

import os
import re
from functools import cache
from pathlib import Path
from typing import Literal

from platformdirs import user_data_path
from pydantic import Field, ValidationError, ValidationInfo, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

import packwise
from app.base import urls
from packwise.base.errors import PackwiseError

_URL_CHECKS = {
    "database_url": urls.checked_database_url,
    "broker_url": urls.checked_broker_url,
    "smtp_url": urls.checked_mail_url,
}


class Config(BaseSettings):
    """docs/deployment.md describes each variable."""

    model_config = SettingsConfigDict(
        env_prefix="PACKWISE_", env_ignore_empty=True, hide_input_in_errors=True
    )

    home: Path = Field(default_factory=lambda: user_data_path("packwise", appauthor=False))
    database_url: str = ""
    broker_url: str = ""
    worker_processes: int = Field(default=min(max(os.cpu_count() or 1, 2), 8), ge=1)
    heartbeat_timeout_seconds: float = Field(default=20, ge=1)
    log_level: Literal["DEBUG", "INFO", "WARNING", "ERROR"] = "INFO"
    smtp_url: str = ""
    mail_from: str = "packwise@localhost"
    banner: str = ""
    public_url: str = ""

    @field_validator("database_url", "broker_url", "smtp_url")
    @classmethod
    def _well_formed(cls, url: str, info: ValidationInfo) -> str:
        return url and _URL_CHECKS[str(info.field_name)](url)

    @field_validator("public_url")
    @classmethod
    def _only_an_address(cls, url: str) -> str:
        if not re.fullmatch(r"(https?://[^/@\s]+/?)?", url):
            raise ValueError("must be an address such as https://packwise.example.com")
        return url.rstrip("/")

    @field_validator("home")
    @classmethod
    def _absolute(cls, home: Path) -> Path:
        return home.expanduser().absolute()


def read_config() -> Config:
    try:
        return Config()
    except ValidationError as error:
        fault = error.errors()[0]
        cause = fault["msg"].removeprefix("Value error, ")
        raise PackwiseError(f"PACKWISE_{str(fault['loc'][0]).upper()}: {cause}") from None


@cache
def config() -> Config:
    """Read the environment once, and create the home on first use."""
    loaded = read_config()
    try:
        loaded.home.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise PackwiseError(
            f"Cannot create the home folder {error.filename}: {error.strerror}. "
            "Set PACKWISE_HOME to a folder that you can write to."
        ) from None
    # Numba caches kernels beside their source, and compiles them afresh if it cannot.
    if not os.access(Path(packwise.__file__).parent, os.W_OK):
        os.environ.setdefault("NUMBA_CACHE_DIR", str(loaded.home / "kernels"))
    return loaded
