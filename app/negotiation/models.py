import datetime as dt
from typing import Literal

from sqlalchemy import Double, Text
from sqlalchemy.orm import Mapped, mapped_column

from app.database import Base

Status = Literal["proposed", "agreed", "refused"]


class Decision(Base):
    """It copies what it needs from its run and refers to no other row, so it outlives them all.

    `saving` and `price_base` are missing if no run costed its packs. An agreement is `superseded`
    once the SKU has a later one.
    """

    __tablename__ = "decisions"
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[int] = mapped_column(primary_key=True)
    sku: Mapped[str] = mapped_column(index=True)
    name: Mapped[str | None]
    supplier: Mapped[str | None]
    status: Mapped[Status] = mapped_column(Text)
    superseded: Mapped[bool] = mapped_column(default=False)
    current_pack: Mapped[int | None]
    pack: Mapped[int]
    season_pack: Mapped[int | None]
    season_start_week: Mapped[int | None]
    season_end_week: Mapped[int | None]
    case_pack: Mapped[int | None]
    price_change: Mapped[float] = mapped_column(Double)
    one_off_cost: Mapped[float] = mapped_column(Double)
    saving: Mapped[float | None] = mapped_column(Double)
    price_base: Mapped[float | None] = mapped_column(Double)
    net_gain: Mapped[float | None] = mapped_column(Double)
    date: Mapped[dt.date]
    author: Mapped[str]
    note: Mapped[str]
    run_id: Mapped[int | None]
    changed_at: Mapped[dt.datetime] = mapped_column(index=True)
