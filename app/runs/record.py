"""The settings and rates that a run used, or could not use, in words."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from app.runs.results import Results
from packwise.base.errors import Fault, some
from packwise.base.formatting import currency_sign, plain
from packwise.base.settings import Settings, extra
from packwise.costs.parameters import CostParameters
from packwise.studies.registry import find_study


def settings_in_words(results: Results) -> list[tuple[str, str]]:
    run = results.run
    return [
        *_described(find_study(run.subject).settings, run.settings, results.currency),
        *_described(CostParameters, run.context["costs"], results.currency),
        ("Packwise version", run.product_version),
    ]


def refusal_in_words(model: type[Settings], faults: Sequence[Fault]) -> str:
    """Explain settings that were sound when a run was asked for, and are not when it starts."""
    labels = {name: field.title for name, field in model.model_fields.items()}
    causes = [str(Fault(each.cause, labels.get(each.field or "", each.field))) for each in faults]
    return "\n".join([*causes, "The settings no longer fit the data: change one or the other."])


def _described(
    model: type[Settings], values: Mapping[str, Any], currency: str
) -> Iterator[tuple[str, str]]:
    for name, field in model.model_fields.items():
        value, unit, words = values.get(name), extra(field, "unit"), extra(field, "words") or {}
        if value is None or value == []:
            continue
        items = value if isinstance(value, list) else [value]
        text = some([_item_in_words(item, unit, words) for item in items], 30)
        if unit.startswith("¤"):
            text = currency_sign(currency) + text + unit[1:]
        else:
            text += unit if unit.startswith("%") else f" {unit}"
        yield field.title or name, text.strip()


def _item_in_words(item: Any, unit: str, words: Mapping[str, str]) -> str:
    if isinstance(item, bool):
        return "Yes" if item else "No"
    if isinstance(item, dict):
        return " ".join(plain(cell) for cell in item.values())
    if unit.startswith("%"):
        return plain(round(item * 100.0, 10))
    return words.get(item, plain(item))
