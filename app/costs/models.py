from typing import Any

from sqlalchemy import JSON, Text
from sqlalchemy.orm import Mapped, mapped_column

from app.database import Base
from packwise.ship_packs import Component


class CostParameter(Base):
    """A parameter that someone has set. One with no row is at its default."""

    __tablename__ = "cost_parameters"

    name: Mapped[str] = mapped_column(primary_key=True)
    value: Mapped[Any] = mapped_column(JSON, nullable=False)


class ComponentSwitch(Base):
    """A cost component that a department counts, or leaves out, against the default."""

    __tablename__ = "component_switches"

    department: Mapped[str] = mapped_column(primary_key=True)
    component: Mapped[Component] = mapped_column(Text, primary_key=True)
    counted: Mapped[bool]
