"""Defaults, types and summary keys that programs rely on: `python -m tests.releases.details`.

A line of details.txt is a name and what holds of it. The command adds lines for new names. A line
that is there never changes.
"""

import importlib
import inspect
import json
import os
import pkgutil
import re
import tempfile
from pathlib import Path

from typer.main import get_command

import packwise
from app.base.actor import COMMAND_LINE, acting_as
from app.cli import cli
from app.server.application import create_app
from packwise.costs.parameters import CostParameters
from packwise.retail.tables import TABLES
from packwise.studies.registry import STUDIES
from tests.support.data import run_study
from tests.support.departments import load_two_departments, quick_settings

LIST = Path(__file__).with_suffix(".txt")


def listed():
    return dict(line.split("\t") for line in LIST.read_text().splitlines())


def current():
    """It runs every study, so it needs an empty home."""
    found = [
        *_python(),
        *_commands("packwise", get_command(cli)),
        *_api(),
        *_definitions(),
        *_summaries(),
    ]
    return dict(found)


def _spelt(value):
    """Leave out where a thing is defined and stored, which no caller can rely on."""
    text = "a function" if inspect.isfunction(value) else repr(value)
    text = repr(sorted(value)) if isinstance(value, frozenset) else text
    return re.sub(r"\b(\w+\.)+(?=[A-Za-z_])|\s+", "", text)


def _python():
    inside = (module.name for module in pkgutil.iter_modules(packwise.__path__, "packwise."))
    for package in map(importlib.import_module, ["packwise", *inside]):
        for name in getattr(package, "__all__", ()):
            value, path = getattr(package, name), f"{package.__name__}.{name}"
            if inspect.isclass(value) and not issubclass(value, Exception):
                members = (each for each in vars(value) if not each.startswith("_"))
                for member in members:
                    if callable(method := getattr(value, member)) and inspect.isroutine(method):
                        yield from _signature(f"{path}.{member}", method)
                yield from _signature(path, value)
            elif inspect.isroutine(value):
                yield from _signature(path, value)
            elif isinstance(value, int | float | tuple | frozenset):
                yield path, _spelt(value)


def _signature(path, callable_):
    signature = inspect.signature(callable_)
    for name, each in signature.parameters.items():
        if each.annotation is not each.empty and not name.startswith("_"):
            yield f"{path}({name}) type", _spelt(each.annotation)
        if each.default is not each.empty and not name.startswith("_"):
            yield f"{path}({name}) default", _spelt(each.default)
    if signature.return_annotation not in (None, signature.empty):
        yield f"{path} returns", _spelt(signature.return_annotation)


def _commands(name, command):
    for each in command.params:
        yield f"{name} {each.opts[0]} default", repr(each.default)
    for word, below in getattr(command, "commands", {}).items():
        yield from _commands(f"{name} {word}", below)


def _typed(schema):
    """Return a JSON schema's types and default. More choices and wider bounds break nobody."""
    kinds = [
        each.get("format") or each.get("type") or each.get("$ref", "any").rpartition("/")[2]
        for each in schema.get("anyOf", [schema])
    ]
    return "|".join(kinds) + (f" = {json.dumps(schema['default'])}" if "default" in schema else "")


def _api():
    api = create_app().openapi()
    for name, schema in api["components"]["schemas"].items():
        yield from (
            (f"schema {name}.{field}", _typed(each))
            for field, each in schema.get("properties", {}).items()
        )
    for path, methods in api["paths"].items():
        for method, route in methods.items():
            for each in route.get("parameters", ()):
                yield f"{method.upper()} {path} {each['name']}", _typed(each["schema"])


def _definitions():
    models = {"costs": CostParameters} | {f"study {s.name}": s.settings for s in STUDIES.values()}
    for prefix, model in models.items():
        # A study's released defaults are those that it has under `defaults=0.1.0`.
        old = model.old_values() if prefix != "costs" else {}
        for name, schema in model.model_json_schema()["properties"].items():
            yield (
                f"{prefix} {name}",
                _typed(schema | ({"default": old[name]} if name in old else {})),
            )
    for table in TABLES.values():
        for field in table.fields:
            yield f"table {table.name} {field.name}", field.kind.python_type.__name__
    for study in STUDIES.values():
        for table in study.tables:
            yield from (
                (f"study {study.name} {table.name}.{c.name}", c.kind) for c in table.columns
            )


def _summaries():
    load_two_departments()
    for study in STUDIES.values():
        for key, value in run_study(study.name, **quick_settings(study)).summary.items():
            yield f"study {study.name} summary {key}", type(value).__name__


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home, acting_as(COMMAND_LINE):
        os.environ.update(PACKWISE_HOME=home, PACKWISE_DATABASE_URL="", PACKWISE_BROKER_URL="")
        both = current() | (listed() if LIST.exists() else {})
    LIST.write_text("".join(f"{name}\t{both[name]}\n" for name in sorted(both)))
