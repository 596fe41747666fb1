"""Which new products to suggest a pack for, and what each is like."""

import csv
import io
from functools import cached_property
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from packwise.base.errors import invalid
from packwise.base.settings import Many, Text, setting
from packwise.studies.ship_packs.settings import CostingSettings
from packwise.studies.ship_packs.tables import LEVELS

BASES = {"like_item": "Like item", **LEVELS}


class NewProduct(NamedTuple):
    """`reference` is the code of the like item, or the name of the group."""

    product: str
    basis: str
    reference: str


def parse_basis(text: str) -> str:
    if (basis := "_".join(text.lower().replace("-", " ").split())) not in BASES:
        raise ValueError(f"is none of {', '.join(BASES.values()).lower()}")
    return basis


def _cells(line: str) -> list[str]:
    # Cells pasted from a spreadsheet have tabs between them.
    delimiter = "\t" if "\t" in line else ";"
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter), [])]
    except csv.Error:
        return []


def _as_line(given: Any) -> str:
    """Take a typed line, or an object with the three names, and return it as a tidy line."""
    if isinstance(given, dict):
        cells = [str(given.get(name) or "").strip() for name in NewProduct._fields]
    else:
        cells = _cells(str(given))
    if len(cells) != 3 or not all(cells) or not all(cell.isprintable() for cell in cells):
        raise ValueError(f"{str(given)[:100]!r} is not of the form product; basis; reference")
    try:
        cells[1] = parse_basis(cells[1])
    except ValueError as cause:
        raise ValueError(f'the basis of "{cells[0]}" {cause}') from None
    line = io.StringIO()
    csv.writer(line, delimiter=";", lineterminator="").writerow(cells)
    return line.getvalue()


_Line = Annotated[str, Field(max_length=1100), BeforeValidator(_as_line)]


class NewProductSettings(CostingSettings):
    """With no product named, every SKU that has no sales or was launched in the period gets one."""

    product: Text | None = setting(
        None, "New product", "Its name. Leave all empty for the catalogue's own new SKUs."
    )
    basis: Literal["like_item", "base_unit", "subcategory", "category", "department"] = setting(
        "category", "Go by its", "The result shows how well each level guesses.", words=BASES
    )
    reference: Text | None = setting(
        None, "Which is", "The group's name, or the SKU code of the like item."
    )
    products: Many[_Line] = setting(
        [],
        "New products",
        "One a line, such as: Oat kefir; category; Yoghurt. Three columns can be pasted.",
        fold="Several new products",
        max_length=10_000,
    )

    @model_validator(mode="after")
    def _has_a_reference(self) -> Self:
        if self.product and not self.reference:
            raise invalid(f'is required, to say what "{self.product}" is like', "reference")
        return self

    @cached_property
    def named(self) -> dict[str, list[NewProduct]]:
        """The products asked about, by the setting that names them."""
        single = NewProduct(self.product or "New product", self.basis, self.reference or "")
        listed = [NewProduct(*next(csv.reader([line], delimiter=";"))) for line in self.products]
        return {"reference": [single] if self.reference else [], "products": listed}

    @property
    def asked(self) -> list[NewProduct]:
        return [each for products in self.named.values() for each in products]
