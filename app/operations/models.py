from datetime import datetime
from typing import Literal

from sqlalchemy import Text
from sqlalchemy.orm import Mapped, mapped_column

from app.database import Base

Service = Literal["worker", "scheduler"]


class Presence(Base):
    """The last sign of life from a worker's or a scheduler's process."""

    __tablename__ = "presences"

    service: Mapped[Service] = mapped_column(Text, primary_key=True)
    host: Mapped[str] = mapped_column(primary_key=True)
    pid: Mapped[int] = mapped_column(primary_key=True)
    seen_at: Mapped[datetime]
