"""Where an installation keeps its data, read from `PACKWISE_*` environment variables."""

import os
from functools import cache
from pathlib import Path
from typing import Literal

from platformdirs import user_data_path
from pydantic import Field, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

import packwise
from app.errors import PackwiseError


class Config(BaseSettings):
    """docs/deployment.md describes each variable."""

    model_config = SettingsConfigDict(env_prefix="PACKWISE_", env_ignore_empty=True)

    home: Path = Field(default_factory=lambda: user_data_path("packwise", appauthor=False))
    database_url: str = ""
    broker_url: str = ""
    worker_processes: int = Field(default=min(max(os.cpu_count() or 1, 2), 8), ge=1)
    heartbeat_timeout_seconds: float = Field(default=20, ge=1)
    log_level: Literal["DEBUG", "INFO", "WARNING", "ERROR"] = "INFO"
    smtp_url: str = Field(default="", pattern=r"^((smtp|smtps|smtp\+starttls)://.+)?$")
    mail_from: str = "packwise@localhost"
    banner: str = ""
    public_url: str = Field(default="", pattern=r"^(https?://[^/\s]+/?)?$")

    @field_validator("public_url")
    @classmethod
    def _no_final_slash(cls, url: str) -> str:
        return url.rstrip("/")

    @field_validator("home")
    @classmethod
    def _absolute(cls, home: Path) -> Path:
        return home.expanduser().absolute()


@cache
def config() -> Config:
    """Read the environment once, and create the home on first use."""
    try:
        loaded = Config()
        loaded.home.mkdir(mode=0o700, parents=True, exist_ok=True)
    except ValidationError as error:
        fault = error.errors()[0]
        raise PackwiseError(f"PACKWISE_{str(fault['loc'][0]).upper()}: {fault['msg']}") from None
    except OSError as error:
        raise PackwiseError(
            f"Cannot create the home folder {error.filename}: {error.strerror}. "
            "Set PACKWISE_HOME to a folder that you can write to."
        ) from None
    # Numba caches kernels beside their source, and fails on import if it has nowhere to write.
    if not os.access(Path(packwise.__file__).parent, os.W_OK):
        os.environ.setdefault("NUMBA_CACHE_DIR", str(loaded.home / "kernels"))
    return loaded
