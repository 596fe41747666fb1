"""The field reference, docs/tables.md: `python -m app.catalog.reference > docs/tables.md`."""

from packwise.retail.fields import Field
from packwise.retail.tables import TABLES

_INTRODUCTION = """# Tables

Keys are bold. Every other field is optional, except `units`. [Loading data](data.md) gives the
rules for files. This page is generated from `packwise/retail/tables.py`.
"""


def reference() -> str:
    sections = [_INTRODUCTION]
    for table in TABLES.values():
        header = "| Field | Type | Meaning | If empty |\n| --- | --- | --- | --- |\n"
        lines = "".join(map(_line, table.fields))
        sections.append(f"## `{table.name}`\n\n{table.help}\n\n{header}{lines}")
    return "\n".join(sections)


def _line(field: Field) -> str:
    name = f"**`{field.name}`**" if field.key else f"`{field.name}`"
    unit = field.unit.replace("¤", "money").removeprefix("%").strip()
    kind = f"{field.kind.description} ({unit})" if unit else field.kind.description
    return f"| {name} | {kind} | {field.help} | {field.default} |\n"


if __name__ == "__main__":
    print(reference(), end="")
