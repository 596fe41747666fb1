"""A job as the API shows it."""

from datetime import datetime
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from app.jobs.models import Status
from packwise.base.errors import Fault


class JobState(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    id: int
    name: str
    author: str
    status: Status
    progress: float = Field(description="From 0 to 1.")
    headline: str | None = Field(description="The result in one sentence.")
    summary: dict[str, Any] | None
    warnings: list[str]
    error: str | None
    faults: list[Fault]
    settings: dict[str, Any]
    product_version: str
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None


class LogEntry(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    at: datetime
    message: str
