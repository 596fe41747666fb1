"""Errors that a user can act on. Pages, the API and the command line all show their message."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches


class PackwiseError(Exception):
    """A failure whose message names the cause."""


class NotFoundError(PackwiseError):
    pass


@dataclass(frozen=True)
class Fault:
    """One thing wrong with an input, and its place. Rows count as a spreadsheet shows them."""

    cause: str
    field: str | None = None
    row: int | None = None

    def __str__(self) -> str:
        if self.row is None:
            return f"{self.field}: {self.cause}" if self.field else self.cause
        column = f', column "{self.field}"' if self.field else ""
        return f"Row {self.row}{column}: {self.cause}"


class InvalidInputError(PackwiseError):
    """Input that was refused whole. `faults` may be only the first of `total`."""

    def __init__(self, faults: Sequence[Fault], total: int | None = None) -> None:
        self.faults = list(faults)
        self.total = total or len(faults)
        lines = [str(fault) for fault in faults[:20]]
        if self.total > len(lines):
            lines.append(f"… and {self.total - len(lines):,} more")
        super().__init__("\n".join(lines))


def invalid(cause: str, field: str | None = None, row: int | None = None) -> InvalidInputError:
    """Return the error for a single fault."""
    return InvalidInputError([Fault(cause, field, row)])


def suggestion(wrong: str, choices: Iterable[str]) -> str:
    """Return a sentence that offers the likeliest of `choices`, or else all of them."""
    choices = list(choices)
    if close := get_close_matches(wrong, choices, n=1):
        return f'Did you mean "{close[0]}"?'
    return f"Choose from: {', '.join(choices)}."


def some(names: Sequence[str], most: int = 10) -> str:
    """List the first of `names`, and count the rest."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
