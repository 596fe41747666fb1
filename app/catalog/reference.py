"""The field reference, docs/tables.md: `python -m app.catalog.reference > docs/tables.md`."""

from collections.abc import Iterable

from packwise.retail.fields import Field
from packwise.retail.tables import TABLES
from packwise.studies.registry import STUDIES

_INTRODUCTION = """# Tables

Keys are bold. Every other field is optional, except `units` and `in_stock`. So are the `store` of a
closure, and the `sku` and `store` of a promotion.
[Loading data](data.md) gives the rules for files. This page is generated from
`packwise/retail/tables.py` and the studies.
"""
_BY_STUDY = """## What each study reads

Every study also reads the keys, and chooses its SKUs by department, supplier, category and
subcategory. A run warns of any rate that was set for it alone and plays no part. It also warns when
something in the last column is loaded, or saved with a value other than its default.

| Study | Fields | Rates | Bears on it, but is not used |
| --- | --- | --- | --- |
"""


def reference() -> str:
    sections = [_INTRODUCTION]
    for table in TABLES.values():
        header = "| Field | Type | Meaning | If empty |\n| --- | --- | --- | --- |\n"
        lines = "".join(map(_line, table.fields))
        sections.append(f"## `{table.name}`\n\n{table.help}\n\n{header}{lines}")
    return "\n".join([*sections, _by_study()])


def _by_study() -> str:
    lines = [_BY_STUDY]
    for study in STUDIES.values():
        reads = study.reads
        fields = "; ".join(f"{table}: {_listed(names)}" for table, names in reads.fields.items())
        lines.append(
            f"| `{study.name}` | {fields} | {_listed(reads.rates)} | {_listed(reads.ignores)} |\n"
        )
    return "".join(lines)


def _listed(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _line(field: Field) -> str:
    name = f"**`{field.name}`**" if field.key else f"`{field.name}`"
    unit = field.unit.replace("¤", "money").removeprefix("%").strip()
    kind = f"{field.kind.description} ({unit})" if unit else field.kind.description
    return f"| {name} | {kind} | {field.help} | {field.default} |\n"


if __name__ == "__main__":
    print(reference(), end="")
