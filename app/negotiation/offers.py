"""What a pack, and a supplier's offer of one, is worth. All of it is read from a finished run."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

from pydantic import BaseModel, Field, model_validator

from app.database.paging import Query
from app.runs.results import Results
from packwise.base.columns import Row
from packwise.base.errors import NotFoundError, invalid, some
from packwise.base.settings import Settings, setting
from packwise.costs.components import price_base
from packwise.retail.kinds import LARGEST_PACK


def pack_setting(default: Any, label: str, help: str) -> Any:
    return setting(default, label, help, unit="units", ge=1, le=2 * LARGEST_PACK)


def price_change_setting(default: float | None = 0.0) -> Any:
    help = "Of the unit cost. A cut is negative."
    return setting(default, "Price change", help, unit="%", gt=-1, le=10)


def one_off_setting(default: float | None = 0.0) -> Any:
    help = "Such as tooling or artwork."
    return setting(default, "One-off cost", help, unit="¤", ge=0, le=1e9)


class Offer(Settings):
    """A supplier's terms. With no `pack`, they are for the packs that the run recommends."""

    pack: int | None = pack_setting(None, "Pack", "Leave empty for what we ask for.")
    second_pack: int | None = pack_setting(None, "Season pack or case", "If the offer has one.")
    price_change: float = price_change_setting()
    price_change_per_unit: float = setting(
        0.0, "Or, as an amount", "Instead of a percentage.", unit="¤ a unit", ge=-1e6, le=1e6
    )
    one_off_cost: float = one_off_setting()

    @model_validator(mode="after")
    def _is_one_offer(self) -> Self:
        if self.price_change and self.price_change_per_unit:
            raise invalid("give a percentage or an amount, not both", "price_change_per_unit")
        if self.second_pack and not self.pack:
            raise invalid("is needed beside a season pack or case", "pack")
        return self


class PackValue(BaseModel):
    """What one way to pack is worth against today's, for a SKU or for all of a supplier's."""

    model: str
    pack: int
    second_pack: int | None = Field(None, description="The season pack or the case.")
    skus: int = Field(1, description="How many SKUs it is for.")
    saving: float
    price_base: float = Field(description="The yearly costs that move with the unit cost.")
    break_even_rise: float = Field(description="The rise in unit cost that cancels the saving.")
    fill_rate: float | None = None


class Line(BaseModel):
    """One SKU under an offer."""

    sku: str
    value: PackValue
    price_change: float
    net_gain: float


class Appraisal(BaseModel):
    """Yearly figures, but for `one_off_cost`. `left_out` are the SKUs that cannot take the pack."""

    saving: float
    price_cost: float
    net_gain: float
    one_off_cost: float
    payback_months: float | None = Field(description="Missing if the offer never pays back.")
    break_even_rise: float
    lines: list[Line]
    left_out: list[str]


def sku_row(results: Results, code: str) -> Row:
    row = next(results.rows("recommendations", Query(filters={"sku": code})), None)
    if row is None:
        raise NotFoundError(f'This run has no result for the SKU "{code}".')
    return row


def second_pack_of(row: Row) -> int | None:
    return row["case_pack"] if row["model"].startswith("case_inner") else row["season_pack"]


def plan_in_words(row: Row) -> str:
    """Say what a recommendation asks for, in words that a supplier may read."""
    pack, second = row["recommended_pack"], second_pack_of(row)
    weeks = f"weeks {row['season_start_week']} to {row['season_end_week']}"
    return {
        "single": f"{pack}",
        "seasonal": f"{pack} ({second} in {weeks})",
        "case_inner": f"inners of {pack} in cases of {second}",
        "case_inner_seasonal": f"inners of {pack} in cases of {second}",
        "half_pallet": f"a half pallet of {pack}",
    }[row["model"]]


def change_in_words(row: Row) -> str:
    today = {
        "seasonal": " all year",
        "case_inner": f" in {row['current_case_pack']}",
        "case_inner_seasonal": f" in {row['current_case_pack']}",
    }
    return f"{plan_in_words(row)} instead of {row['current_pack']}{today.get(row['model'], '')}"


def recommended_value(row: Row) -> PackValue:
    return PackValue(
        model=row["model"],
        pack=row["recommended_pack"],
        second_pack=second_pack_of(row),
        saving=row["saving"],
        price_base=row["price_base"],
        break_even_rise=row["break_even_rise"],
        fill_rate=row["recommended_fill_rate"],
    )


def pack_values(results: Results, row: Row) -> list[PackValue]:
    """Return every single pack that the run costed for a SKU, then the other ways that it kept."""
    return [
        _value(
            saving,
            base,
            model=point.get("model", "single"),
            pack=point["pack"],
            second_pack=point.get("second_pack"),
            fill_rate=point["fill_rate"],
        )
        for table in ("curves", "alternatives")
        for point, saving, base in _points(results, table, row)
    ]


def find_value(results: Results, row: Row, pack: int, second: int | None) -> PackValue | None:
    found = (v for v in pack_values(results, row) if (v.pack, v.second_pack) == (pack, second))
    return max(found, key=lambda value: value.saving, default=None)


def _points(results: Results, table: str, row: Row) -> Iterator[tuple[Row, float, float]]:
    cost_of_demand = row["unit_cost"] * row["yearly_units"]
    for point in results.rows(table, Query(filters={"sku": row["sku"]})):
        base = price_base(point, cost_of_demand * point["fill_rate"])
        yield point, row["current_cost"] - point["total"], base


def _value(saving: float, base: float, **others: Any) -> PackValue:
    rise = saving / base if base else 0.0
    return PackValue(saving=saving, price_base=base, break_even_rise=rise, **others)


@dataclass(frozen=True)
class Desk:
    """One SKU's recommendation, or all of a supplier's, largest saving first."""

    results: Results
    rows: list[Row]
    supplier: str | None

    @classmethod
    def open(cls, results: Results, sku: str | None, supplier: str | None) -> "Desk":
        if results.run.subject != "ship-packs":
            raise NotFoundError(f"Run {results.run.id} is no ship-pack run, so it has no desk.")
        if bool(sku) == bool(supplier):
            raise invalid("Name either a SKU or a supplier.")
        if sku:
            return cls(results, [sku_row(results, sku)], None)
        theirs = list(results.rows("recommendations", Query(filters={"supplier": supplier or ""})))
        if not theirs:
            raise NotFoundError(f'This run has no result for the supplier "{supplier}".')
        return cls(results, theirs, supplier)

    @property
    def changes(self) -> list[Row]:
        return [row for row in self.rows if row["change"] != "none"]

    def every_pack(self) -> list[PackValue]:
        """For a supplier, a pack's value is that of moving every SKU that can take it to it."""
        if not self.supplier:
            return pack_values(self.results, self.rows[0])
        moves = defaultdict(list)
        for row in self.rows:
            for point, saving, base in _points(self.results, "curves", row):
                if point["pack"] != row["current_pack"]:
                    moves[point["pack"]].append((saving, base))
        return [
            _value(*map(sum, zip(*each, strict=True)), model="single", pack=pack, skus=len(each))
            for pack, each in sorted(moves.items())
        ]

    def appraise(self, offer: Offer) -> Appraisal:
        """A supplier's offer is for the SKUs whose pack it changes; the others keep their price."""
        lines, left_out = [], []
        for row in self._offered(offer):
            value: PackValue | None = recommended_value(row)
            if offer.pack:
                value = find_value(self.results, row, offer.pack, offer.second_pack)
            if value is None:
                left_out.append(row["sku"])
                continue
            change = offer.price_change or offer.price_change_per_unit / row["unit_cost"]
            if not -1 < change <= 10:
                cause = f"is out of all proportion to the unit cost of {row['sku']}"
                raise invalid(cause, "price_change_per_unit")
            gain = value.saving - change * value.price_base
            lines.append(Line(sku=row["sku"], value=value, price_change=change, net_gain=gain))
        if left_out and not lines:
            raise invalid(self._not_costed(offer, left_out), "pack")
        saving, gain = sum(e.value.saving for e in lines), sum(e.net_gain for e in lines)
        base = sum(line.value.price_base for line in lines)
        return Appraisal(
            saving=saving,
            price_cost=saving - gain,
            net_gain=gain,
            one_off_cost=offer.one_off_cost,
            payback_months=12 * offer.one_off_cost / gain if gain > 1e-9 else None,
            break_even_rise=saving / base if base else 0.0,
            lines=lines,
            left_out=left_out,
        )

    def _offered(self, offer: Offer) -> list[Row]:
        if not self.supplier:
            return self.rows
        if not offer.pack:
            return self.changes
        return [row for row in self.rows if offer.second_pack or row["current_pack"] != offer.pack]

    def _not_costed(self, offer: Offer, skus: list[str]) -> str:
        if offer.second_pack:
            pair = f"{offer.pack} with {offer.second_pack}"
            return f"the run kept no cost of {pair} for {some(skus)}, only of the cheapest pairs"
        return (
            f"the run did not cost a pack of {offer.pack} for {some(skus)}. "
            "To try it, raise the SKU's largest pack or allowed packs and run again"
        )
