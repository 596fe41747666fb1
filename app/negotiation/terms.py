"""What a decision says, as it is typed, sent and shown."""

import datetime as dt
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

from app.negotiation.models import Status
from app.negotiation.offers import one_off_setting, pack_setting, price_change_setting
from packwise.base.columns import Column
from packwise.base.settings import Settings, Text, setting

STATUS_WORDS = {"proposed": "Proposed", "agreed": "Agreed", "refused": "Refused"}

_Note = Annotated[str, Field(max_length=2000, pattern=r"^[^\x00]*$")]


def _status(default: Any) -> Any:
    return setting(default, "Status", "The ERP reads what is agreed.", words=STATUS_WORDS)


class Verdict(Settings):
    status: Status = _status("proposed")
    date: dt.date | None = setting(
        None, "Date", "Leave empty for today.", ge=dt.date(2000, 1, 1), le=dt.date(2099, 12, 31)
    )
    note: _Note = setting("", "Note", "Who said what, and from when it holds.")


class Terms(Verdict):
    pack: int = pack_setting(..., "Pack", "The pack all year, outside the season, or the inner.")
    season_pack: int | None = pack_setting(None, "Season pack", "If it has one.")
    case_pack: int | None = pack_setting(None, "Case", "If cases are part of the decision.")
    price_change: float = price_change_setting()
    one_off_cost: float = one_off_setting()


class NewDecision(Terms):
    sku: Text
    run_id: int | None = Field(
        None, ge=1, lt=2**31, description="The run that values it; by default the SKU's latest."
    )


class DecisionChanges(Terms):
    """Only the fields that are sent change."""

    pack: int = pack_setting(None, "Pack", "The pack all year, outside the season, or the inner.")


class DecisionEntry(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    id: int
    sku: str
    name: str | None
    supplier: str | None
    status: Status
    superseded: bool = Field(description="The SKU has a later agreement.")
    current_pack: int | None = Field(description="The pack before the decision.")
    pack: int
    season_pack: int | None
    season_start_week: int | None
    season_end_week: int | None
    case_pack: int | None
    price_change: float = Field(description="A fraction of the unit cost.")
    one_off_cost: float
    saving: float | None = Field(description="A year. Missing if no run costed these packs.")
    net_gain: float | None = Field(description="The saving after the price change.")
    date: dt.date
    author: str
    note: str
    run_id: int | None = Field(description="The run may since have been deleted.")
    changed_at: dt.datetime


COLUMNS = [
    Column("sku", "SKU"),
    Column("name", "Name"),
    Column("supplier", "Supplier", facet=True),
    Column("status", "Status", words=STATUS_WORDS, facet=True),
    Column("current_pack", "From", "integer"),
    Column("pack", "To", "integer"),
    Column("season_pack", "Season pack", "integer"),
    Column("case_pack", "Case", "integer"),
    Column("price_change", "Price change", "share", decimals=2),
    Column("net_gain", "Net gain a year", "money"),
    Column("date", "Date", "date"),
    Column("author", "By"),
    Column("note", "Note"),
    Column("id", "Number", "integer", shown=False),
    Column("changed_at", "Changed", "moment", shown=False),
]
