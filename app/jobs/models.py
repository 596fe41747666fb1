from datetime import datetime
from typing import Any, Literal

from sqlalchemy import Double, ForeignKey, Text
from sqlalchemy.orm import Mapped, mapped_column

from app.base.actor import current_actor
from app.database import Base, now
from packwise import __version__

Status = Literal["queued", "running", "done", "failed", "cancelled"]
ACTIVE = ("queued", "running")
Beater = Literal["worker", "scheduler", "part", "turn"]


class Job(Base):
    """A run of the study `subject`, or an import into the table `subject`.

    It sees and changes only the SKUs of its `departments`, if it has any.
    """

    __tablename__ = "jobs"
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[int] = mapped_column(primary_key=True)
    kind: Mapped[Literal["run", "import"]] = mapped_column(Text)
    subject: Mapped[str]
    name: Mapped[str]
    author: Mapped[str] = mapped_column(default=lambda: current_actor().name)
    departments: Mapped[list[Any]] = mapped_column(
        default=lambda: list(current_actor().departments)
    )
    status: Mapped[Status] = mapped_column(Text, default="queued", index=True)
    progress: Mapped[float] = mapped_column(Double, default=0)
    settings: Mapped[dict[str, Any]]
    context: Mapped[dict[str, Any]] = mapped_column(default=dict)
    product_version: Mapped[str] = mapped_column(default=__version__)
    headline: Mapped[str | None]
    summary: Mapped[dict[str, Any] | None]
    warnings: Mapped[list[Any]] = mapped_column(default=list)
    error: Mapped[str | None]
    faults: Mapped[list[Any]] = mapped_column(default=list)
    created_at: Mapped[datetime] = mapped_column(default=now)
    announced_at: Mapped[datetime] = mapped_column(default=now)
    started_at: Mapped[datetime | None]
    finished_at: Mapped[datetime | None]
    schedule_id: Mapped[int | None] = mapped_column(
        ForeignKey("schedules.id", ondelete="SET NULL"), index=True
    )
    notify: Mapped[list[Any]] = mapped_column(default=list)
    mail_due_at: Mapped[datetime | None] = mapped_column(index=True)
    mail_attempts: Mapped[int] = mapped_column(default=0)
    mail_tried_at: Mapped[datetime | None]
    mail_error: Mapped[str | None]

    @property
    def active(self) -> bool:
        return self.status in ACTIVE


class Part(Base):
    """A piece of a job. It waits until every part of an earlier `stage` is done."""

    __tablename__ = "job_parts"

    job_id: Mapped[int] = mapped_column(ForeignKey(Job.id, ondelete="CASCADE"), primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True)
    step: Mapped[str]
    stage: Mapped[int] = mapped_column(default=0)
    status: Mapped[Literal["waiting", "queued", "running", "done"]] = mapped_column(Text)
    attempts: Mapped[int] = mapped_column(default=0)
    heartbeat_at: Mapped[datetime | None]


class PartTable(Base):
    """A table that goes into a part or comes out of it, kept until the job ends."""

    __tablename__ = "job_part_tables"

    job_id: Mapped[int] = mapped_column(ForeignKey(Job.id, ondelete="CASCADE"), primary_key=True)
    role: Mapped[Literal["input", "output", "evidence"]] = mapped_column(Text, primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str] = mapped_column(primary_key=True)
    data: Mapped[bytes]


class LogLine(Base):
    __tablename__ = "job_log"

    id: Mapped[int] = mapped_column(primary_key=True)
    job_id: Mapped[int] = mapped_column(ForeignKey(Job.id, ondelete="CASCADE"), index=True)
    at: Mapped[datetime] = mapped_column(default=now)
    message: Mapped[str]


class Turn(Base):
    """A write's place in the line for some tables: an import job's, or else a request's."""

    __tablename__ = "turns"
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[int] = mapped_column(primary_key=True)
    tables: Mapped[list[Any]]
    job_id: Mapped[int | None] = mapped_column(ForeignKey(Job.id, ondelete="CASCADE"))
    taken_at: Mapped[datetime] = mapped_column(default=now)


class Heartbeat(Base):
    """The last sign of life from a service, or from whoever holds the part or turn `name`."""

    __tablename__ = "heartbeats"

    kind: Mapped[Beater] = mapped_column(Text, primary_key=True)
    name: Mapped[str] = mapped_column(primary_key=True)
    host: Mapped[str]
    pid: Mapped[int]
    version: Mapped[str]
    sends_mail: Mapped[bool]
    seen_at: Mapped[datetime]


class Schedule(Base):
    """Its runs are made as `author`, confined to `departments`. A paused one has no `next_at`.

    `token_id` is the author's, if that is a token. `paused_because` is set if Packwise paused it.
    """

    __tablename__ = "schedules"
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str]
    study: Mapped[str]
    settings: Mapped[dict[str, Any]]
    cron: Mapped[str]
    timezone: Mapped[str]
    keep_runs: Mapped[int]
    notify: Mapped[list[Any]]
    author: Mapped[str]
    departments: Mapped[list[Any]]
    next_at: Mapped[datetime | None]
    token_id: Mapped[int | None]
    paused_because: Mapped[str | None]

    @property
    def enabled(self) -> bool:
        return self.next_at is not None


class RunSku(Base):
    """A SKU that a run has rows about. They show the run to that SKU's department."""

    __tablename__ = "run_skus"
    __table_args__ = ({"sqlite_with_rowid": False},)

    job_id: Mapped[int] = mapped_column(ForeignKey(Job.id, ondelete="CASCADE"), primary_key=True)
    sku: Mapped[str] = mapped_column(primary_key=True)
