"""Which packs are possible, and which box carries each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from packwise._arrays import Bools, Floats, Ints
from packwise.retail.goods import in_steps
from packwise.ship_packs._inputs import Box, Model, NotCostableError, Options, Product

_LARGEST_LOAD = 10_000


@dataclass(frozen=True, eq=False)
class Candidates:
    """The packs to cost, ascending, with a value per pack in the other arrays.

    Today's pack is always among them, `feasible` or not. `limit` says what sets the largest.
    Where no standard box applies, `boxes` holds None and `pallets_per_pack` 0. Under a model of
    two packs each entry is a pair, and `second` holds the larger of each.
    """

    packs: Ints
    feasible: Bools
    limit: str
    boxes: tuple[str | None, ...]
    pallets_per_pack: Floats
    model: Model = "single"
    second: "Candidates | None" = None

    def take(self, positions: Ints) -> "Candidates":
        return replace(
            self,
            packs=self.packs[positions],
            feasible=self.feasible[positions],
            boxes=tuple(map(self.boxes.__getitem__, positions.tolist())),
            pallets_per_pack=self.pallets_per_pack[positions],
            second=self.second and self.second.take(positions),
        )

    def allowed(self) -> "Candidates":
        return self.take(np.flatnonzero(self.feasible))


def find_candidates(product: Product, boxes: Sequence[Box], options: Options) -> Candidates:
    """List the packs that handling, the boxes and the SKU's own limits allow."""
    measured = product.unit_weight_kg or product.unit_volume_litres
    boxes = boxes if product.standard_box and measured else ()
    room = np.array([_units_within(product, box.max_weight_kg, box.volume_litres) for box in boxes])
    if boxes and room.max() < 1:
        raise NotCostableError("It travels in standard boxes, but a single unit fits none of them")

    if product.allowed_packs:
        feasible, limit = np.unique(product.allowed_packs), "the list of allowed packs"
    else:
        largest, limit = _largest_pack(product, room.max() if boxes else np.inf, options)
        feasible = np.arange(1, largest + 1)
    if not len(feasible := feasible[_hold_whole_sets(feasible, product)]):
        raise NotCostableError("No pack within its limits holds whole sets")
    todays_allowed = bool(np.count_nonzero(feasible == product.pack))
    packs = (feasible if todays_allowed else np.union1d(feasible, [product.pack])).astype(np.int64)
    names, pallets = _best_boxes(packs, boxes, room)
    return Candidates(packs, todays_allowed | (packs != product.pack), limit, names, pallets)


def find_cases(product: Product, case: int, boxes: Sequence[Box], options: Options) -> Candidates:
    """List the cases that may travel whole to a store. The supplier can make today's `case`."""
    as_pack = replace(
        product,
        pack=case,
        max_pack=product.max_pack and max(product.max_pack, case),
        allowed_packs=(),
    )
    cases = find_candidates(as_pack, boxes, options).allowed()
    if not product.allowed_packs:
        return cases
    return cases.take(np.flatnonzero(np.isin(cases.packs, [*product.allowed_packs, case])))


def find_half_pallets(product: Product, singles: Candidates) -> Candidates:
    """List the loads of up to half a pallet that are too large for an ordinary pack.

    A load is the half pallet itself, or whole layers, or without those, whole packs of today's.
    """
    half = 0 if product.allowed_packs else min((product.pallet_units or 0) // 2, _LARGEST_LOAD)
    step = product.layer_units or product.pack
    loads = np.union1d(np.arange(step, half, step), [half]).astype(np.int64)
    loads = loads[(loads > singles.packs[singles.feasible][-1]) & _hold_whole_sets(loads, product)]
    # Where packs pay for their room on the truck, so does a half pallet, however low it is stacked.
    pallets = np.full(len(loads), 0.5 if singles.pallets_per_pack.any() else 0.0)
    no_boxes = (None,) * len(loads)
    return Candidates(loads, loads > 0, "half a pallet", no_boxes, pallets, "half_pallet")


def _hold_whole_sets(packs: Ints, product: Product) -> Bools:
    """Goods that are weighed can fill a pack of any size."""
    return in_steps(packs.astype(float), max(product.unit_step, 1)) % 1 == 0


def _units_within(product: Product, weight_kg: float | None, volume_litres: float | None) -> float:
    pairs = (weight_kg, product.unit_weight_kg), (volume_litres, product.unit_volume_litres)
    # The margin keeps 0.3 ÷ 0.1 from rounding down to 2.
    fits = [np.floor(limit / unit + 1e-9) for limit, unit in pairs if limit and unit]
    return min(fits, default=np.inf)


def _largest_pack(product: Product, box_room: float, options: Options) -> tuple[int, str]:
    limits = {
        "the SKU's largest pack": product.max_pack or np.inf,
        "the largest box": box_room,
        "the weight limit": _units_within(product, options.max_weight_kg, None),
        "the volume limit": _units_within(product, None, options.max_volume_litres),
    }
    if product.max_pack is None:
        nothing_known = min(limits.values()) == np.inf
        usual = min(24, options.largest_pack) if nothing_known else options.largest_pack
        limits["the range of packs tried"] = max(int(usual * product.unit_step), 2 * product.pack)
    limit = min(limits, key=limits.__getitem__)
    return max(1, int(limits[limit])), limit


def _best_boxes(
    packs: Ints, boxes: Sequence[Box], room: Floats
) -> tuple[tuple[str | None, ...], Floats]:
    """Take the box that puts most packs on a pallet. A pack that no box holds fills several."""
    if not boxes:
        return (None,) * len(packs), np.zeros(len(packs))
    needed = np.maximum(np.ceil(packs[:, None] / np.maximum(room, 1)), 1)
    usable = (room >= 1) & ((needed == 1) | (packs[:, None] > room.max()))
    pallets = np.where(usable, needed / [box.boxes_per_pallet for box in boxes], np.inf)
    return tuple(boxes[best].name for best in pallets.argmin(axis=1).tolist()), pallets.min(axis=1)
