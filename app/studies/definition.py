"""What the app adds to a study. One with none of this still gets a form and a plain result page."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from app.runs.results import Results
from app.studies.remarks import Remark
from packwise.base.columns import Row

View = Callable[[Results, Mapping[str, str]], dict[str, Any]]
"""Turns a finished run and a URL's query into a template's variables."""


@dataclass(frozen=True)
class StudyPages:
    """docs/adding-a-study.md explains each of these."""

    views: Mapping[str, View] = field(default_factory=dict)
    about_sku: Callable[[Results, Row], Remark | None] | None = None
    sku_group: str | None = None
    to_do: Callable[[Results], Remark | None] | None = None
    levels: Callable[[Results], Iterable[Row]] | None = None
    see_also: Mapping[str, str] = field(default_factory=dict)
    without_sales: str = ""
    demo_settings: Mapping[str, Any] = field(default_factory=dict)
