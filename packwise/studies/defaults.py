"""`defaults=0.1.0`: a name for the values that some ordinary settings had in that release."""

from collections.abc import Mapping
from typing import Any, ClassVar, Literal, Self

from pydantic import model_validator

from packwise.base.errors import invalid
from packwise.base.formatting import plain
from packwise.base.settings import Settings, extra, setting

RELEASE = "0.1.0"
EARLIER = "Earlier methods"
Timing = Literal["store", "next_morning"]


class StudySettings(Settings):
    """`IMPLYING_OLD` names the settings that only a request for the old method would give."""

    IMPLYING_OLD: ClassVar[tuple[str, ...]] = ()

    defaults: Literal["0.1.0"] | None = setting(
        None,
        "Methods of release",
        "Leave empty for today's. Corrections of wrong results apply either way.",
        fold=EARLIER,
    )

    @classmethod
    def old_values(cls) -> dict[str, Any]:
        """Return what `defaults=0.1.0` stands for."""
        facts = {name: extra(field, "0.1.0") for name, field in cls.model_fields.items()}
        return {name: each["value"] for name, each in facts.items() if each}

    @model_validator(mode="before")
    @classmethod
    def _resolve(cls, given: Any) -> Any:
        if isinstance(given, Mapping) and (given.get("defaults") == RELEASE or cls.implied(given)):
            return {"defaults": RELEASE, **cls.old_values(), **given}
        return given

    @classmethod
    def implied(cls, given: Mapping[str, Any]) -> list[str]:
        """Return a note if settings stand for `defaults=0.1.0` without naming it or a newer one."""
        newer = (name for name in cls.old_values() if cls._is_new(name))
        named = [name for name in cls.IMPLYING_OLD if name in given]
        if not named or not given.keys().isdisjoint(["defaults", *newer]):
            return []
        return [f"This run has defaults={RELEASE}, because {named[0]} belongs to that method."]

    @classmethod
    def _is_new(cls, name: str) -> bool:
        return bool(extra(cls.model_fields[name], "0.1.0")["fixed"])

    @model_validator(mode="after")
    def _no_conflict(self) -> Self:
        for name, value in self.old_values().items() if self.defaults else ():
            if self._is_new(name) and getattr(self, name) != value:
                stands_for = f"defaults={RELEASE}, which stands for {name}={plain(value)}"
                raise invalid(f"conflicts with {stands_for}. Leave out one of the two", name)
        return self


def was(value: Any) -> dict[str, Any]:
    """Mark a setting whose default was another in 0.1.0. A value that is given still wins."""
    return {"value": value, "fixed": False}


def always(value: Any) -> dict[str, Any]:
    """Mark a setting that 0.1.0 lacked, with the one value that gives its method."""
    return {"value": value, "fixed": True}


def applied_levels_setting() -> Any:
    help = "Otherwise only levels that you loaded bind the run, and not those that a run applied."
    return setting(False, "Obey applied levels", help, fold=EARLIER, old=always(True))


def timing_setting(help: str, next_morning: str) -> Any:
    words = {"store": "Each store's own clock", "next_morning": next_morning}
    return setting("store", "Timing", help, fold=EARLIER, words=words, old=always("next_morning"))


def as_submitted(stored: Mapping[str, Any]) -> dict[str, Any]:
    """Return stored settings with their `defaults`, which only 0.1.0 did not record."""
    return {"defaults": RELEASE, **stored}


def old_methods(model: type[StudySettings], stored: Mapping[str, Any]) -> str | None:
    """Return the release whose methods stored settings keep, if today's differ from those."""
    return as_submitted(stored)["defaults"] if model.old_values() else None


def switched(
    model: type[StudySettings], values: Mapping[str, Any], defaults: str | None
) -> dict[str, Any]:
    """Return settings under other `defaults`, without the values that came of the former ones."""
    old = model.old_values()
    former = {name: model.model_fields[name].default for name in old} if defaults else old
    own = {name: value for name, value in values.items() if former.get(name, ...) != value}
    return own | {"defaults": defaults}
