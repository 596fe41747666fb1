"""The command that says which studies there are, and what each takes."""

import textwrap
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_args, get_origin

import typer

from app.cli.options import start, titled

if TYPE_CHECKING:
    from packwise.studies.definition import Study

commands = typer.Typer()


@commands.command()
def studies(
    study: Annotated[str | None, typer.Argument(help="Show this study's settings.")] = None,
) -> None:
    """List the studies, or one study's settings and their defaults."""
    start()
    from packwise.studies.registry import STUDIES, find_study

    if study:
        _print_settings(find_study(study))
    else:
        for each in STUDIES.values():
            print(f"{each.name:<21}{each.question}")


def _print_settings(study: "Study[Any]") -> None:
    from pydantic_core import to_json

    print(f"{study.question}\n\nSettings, for --set, with their defaults:")
    for name, field in study.settings.model_fields.items():
        default = to_json(field.get_default(call_default_factory=True)).decode()
        about = f"{titled(field)}. {field.description}"
        if choices := _choices(field.annotation):
            about += f" Choices: {', '.join(choices)}."
        print(f"  {name}={default}")
        print(textwrap.fill(about, 80, initial_indent=" " * 6, subsequent_indent=" " * 6))


def _choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return list(map(str, get_args(annotation)))
    return [choice for part in get_args(annotation) for choice in _choices(part)]
