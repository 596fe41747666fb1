"""Forms that change something stored, which someone else may change meanwhile.

Such a form carries a mark of each value that it first showed, in the hidden field `seen`.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from starlette.datastructures import FormData

from app.audit.receipts import fingerprint
from app.base.errors import ConflictError
from app.web.forms import Typed
from packwise.base.errors import some
from packwise.base.settings import Settings


@dataclass(frozen=True)
class Edit:
    """What a form's boxes hold. `conflict` says why it is shown again, unsaved."""

    typed: Typed
    seen: str = ""
    conflict: str = ""

    @classmethod
    def of(cls, stored: Typed) -> Self:
        return cls(stored, json.dumps({name: _mark(texts) for name, texts in stored.items()}))

    @classmethod
    def sent(cls, form: FormData, typed: Typed) -> Self:
        return cls(typed, str(form.get("seen", "")))

    def status(self, refused: bool) -> int:
        return 409 if self.conflict else 422 if refused else 200

    def changed(self, values: Typed) -> list[str]:
        """Return the names whose `values` are not those that the form first showed."""
        try:
            marks = dict(json.loads(self.seen))
        except (ValueError, TypeError):
            marks = {}
        return [name for name, texts in values.items() if marks.get(name) != _mark(texts)]

    def require_current(self, stored: Typed, labels: Mapping[str, str]) -> None:
        """Refuse to overwrite what someone else has stored since the form was opened."""
        theirs = [
            name
            for name in (self.changed(stored) if self.seen else [])
            if name in self.typed and _mark(self.typed[name]) != _mark(stored[name])
        ]
        if theirs:
            mine = {name: self.typed[name] for name in self.changed(self.typed)}
            now = [f"{labels.get(name, name)} is now {_in_words(stored[name])}" for name in theirs]
            conflict = (
                "Nothing was saved, because someone changed this after you opened it: "
                f"{some(now)}. "
                "Below is what is stored now, with your own changes on top. Check it, and save "
                "again."
            )
            raise StaleFormError(Edit(self.typed | stored | mine, Edit.of(stored).seen, conflict))


class StaleFormError(ConflictError):
    def __init__(self, edit: Edit) -> None:
        super().__init__(edit.conflict)
        self.edit = edit


def labels_of(*models: type[Settings]) -> dict[str, str]:
    return {
        name: each.title or name for model in models for name, each in model.model_fields.items()
    }


def _mark(texts: list[str]) -> str:
    return fingerprint([text for text in texts if text])[:12]


def _in_words(texts: list[str]) -> str:
    return f"“{', '.join(texts)[:80]}”" if any(texts) else "empty"
