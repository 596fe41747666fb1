from datetime import datetime
from typing import Any

from sqlalchemy.orm import Mapped, mapped_column

from app.database import Base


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
