"""Every name that a program may use: `python -m tests.releases.surface` adds new ones to the list.

A line of surface.txt is something public, then its parts. "2:name" is an argument's position, and
"!name" says that it must be given. Nothing is ever taken off the list.
"""

import dataclasses
import importlib
import inspect
import pkgutil
from pathlib import Path

from typer.main import get_command

import packwise
from app.base.config import Config
from app.cli import cli
from app.server.application import create_app
from packwise.costs.parameters import CostParameters
from packwise.retail.tables import TABLES
from packwise.studies.registry import STUDIES

LIST = Path(__file__).with_suffix(".txt")


def listed():
    lines = (line.partition("\t") for line in LIST.read_text().splitlines())
    return {name: set(parts.split()) for name, _, parts in lines}


def current():
    found = [*_python(), *_commands("packwise", get_command(cli)), *_routes(), *_definitions()]
    return {name: set(parts) for name, parts in found}


def _python():
    inside = (module.name for module in pkgutil.iter_modules(packwise.__path__, "packwise."))
    for package in map(importlib.import_module, ["packwise", *inside]):
        for name in getattr(package, "__all__", ()):
            value, path = getattr(package, name), f"{package.__name__}.{name}"
            yield path, _arguments(value)
            if inspect.isclass(value):
                fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
                members = {*vars(value), *(field.name for field in fields)}
                members = {member for member in members if not member.startswith("_")}
                yield f"{path}.*", members
                for member in members:
                    if callable(method := getattr(value, member, None)) and inspect.isroutine(
                        method
                    ):
                        yield f"{path}.{member}", _arguments(method)


def _arguments(value):
    is_error = inspect.isclass(value) and issubclass(value, Exception)
    if is_error or not (inspect.isclass(value) or inspect.isroutine(value)):
        return
    for position, each in enumerate(inspect.signature(value).parameters.values()):
        if each.name != "self" and not each.name.startswith("_"):
            yield each.name if each.kind == each.KEYWORD_ONLY else f"{position}:{each.name}"
            if each.default is each.empty and each.kind not in (
                each.VAR_POSITIONAL,
                each.VAR_KEYWORD,
            ):
                yield f"!{each.name}"


def _commands(name, command):
    options = [option for each in command.params for option in each.opts + each.secondary_opts]
    yield name, options + [f"!{each.opts[0]}" for each in command.params if each.required]
    for word, below in getattr(command, "commands", {}).items():
        yield from _commands(f"{name} {word}", below)


def _routes():
    api = create_app().openapi()

    def fields(schema, prefix):
        if "$ref" in schema:
            schema = api["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
        for inner in (*schema.get("anyOf", ()), schema.get("items")):
            yield from fields(inner, prefix) if inner else ()
        for name, inner in schema.get("properties", {}).items():
            yield prefix + name
            if prefix.startswith("body") and name in schema.get("required", ()):
                yield f"!{prefix}{name}"
            yield from fields(inner, f"{prefix}{name}.") if name == "items" else ()

    for path, methods in api["paths"].items():
        for method, route in methods.items():
            given = [each for each in route.get("parameters", ()) if each["in"] != "path"]
            parts = [each["name"] for each in given]
            parts += [f"!{each['name']}" for each in given if each["required"]]
            answers = {code: each for code, each in route["responses"].items() if code < "300"}
            for prefix, message in ({"body": route.get("requestBody", {})} | answers).items():
                for content in message.get("content", {}).values():
                    parts += fields(content.get("schema", {}), f"{prefix}.")
            yield f"{method.upper()} {path}", parts + list(answers)


def _definitions():
    yield "variables", [f"PACKWISE_{name.upper()}" for name in Config.model_fields]
    yield "costs", CostParameters.model_fields
    for table in TABLES.values():
        yield f"table {table.name}", table.by_name
    for study in STUDIES.values():
        yield f"study {study.name}", study.settings.model_fields
        for table in study.tables:
            yield f"study {study.name} {table.name}", table.names


if __name__ == "__main__":
    before, now = listed() if LIST.exists() else {}, current()
    for name, parts in now.items():
        # What was once optional stays so, and what no longer has to be given is let go.
        needed = {part for part in before.get(name, parts) & parts if part.startswith("!")}
        both = before.get(name, set()) | parts
        before[name] = {part for part in both if not part.startswith("!")} | needed
    lines = (f"{name}\t{' '.join(sorted(before[name]))}".strip() for name in sorted(before))
    LIST.write_text("\n".join(lines) + "\n")
