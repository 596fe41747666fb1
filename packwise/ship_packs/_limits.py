"""Which packs are possible, and which box carries each."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from packwise._arrays import Bools, Floats, Ints
from packwise.ship_packs._inputs import Box, NotCostableError, Options, Product


@dataclass(frozen=True, eq=False)
class Candidates:
    """The packs to cost, ascending, with a value per pack in the other arrays.

    Today's pack is always among them, `feasible` or not. `limit` says what sets the largest.
    Where no standard box applies, `boxes` holds None and `pallets_per_pack` 0.
    """

    packs: Ints
    feasible: Bools
    limit: str
    boxes: tuple[str | None, ...]
    pallets_per_pack: Floats


def find_candidates(product: Product, boxes: Sequence[Box], options: Options) -> Candidates:
    """List the packs that handling, the boxes and the SKU's own limits allow."""
    measured = product.unit_weight_kg or product.unit_volume_litres
    boxes = boxes if product.standard_box and measured else ()
    room = np.array([_units_within(product, box.max_weight_kg, box.volume_litres) for box in boxes])
    if boxes and room.max() < 1:
        raise NotCostableError("It travels in standard boxes, but a single unit fits none of them")

    if product.allowed_packs:
        feasible, limit = np.array(product.allowed_packs), "the list of allowed packs"
    else:
        largest, limit = _largest_pack(product, room.max() if boxes else np.inf, options)
        feasible = np.arange(1, largest + 1)
    packs = np.union1d(feasible, [product.pack]).astype(np.int64)
    names, pallets = _best_boxes(packs, boxes, room)
    return Candidates(packs, np.isin(packs, feasible), limit, names, pallets)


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
        limits["the range of packs tried"] = max(usual, 2 * product.pack)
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
    return tuple(boxes[best].name for best in pallets.argmin(axis=1)), pallets.min(axis=1)
