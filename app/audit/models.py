from datetime import datetime

from sqlalchemy.orm import Mapped, mapped_column

from app.database import Base, now


class Change(Base):
    """`author` is a name, not a reference, so that the record outlives the account."""

    __tablename__ = "changes"

    id: Mapped[int] = mapped_column(primary_key=True)
    at: Mapped[datetime] = mapped_column(default=now)
    author: Mapped[str]
    subject: Mapped[str]
    detail: Mapped[str]
