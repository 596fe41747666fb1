"""Reading some SKUs' figures as of one version."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from app.database import reading
from app.series.codec import unpack
from app.series.models import Block
from app.series.versions import store_codes, visible_blocks
from packwise.retail.days import day_number, quarter_of
from packwise.retail.figures import Figures, Window


@dataclass(frozen=True, eq=False)
class _Packed(Mapping[str, Figures]):
    """Unpacks a SKU's blocks when it is asked for, so that a part takes little memory."""

    _blocks: Mapping[str, list[bytes]]
    _older: set[str]
    _stores: Mapping[str, int]
    _window: Window

    def __getitem__(self, sku: str) -> Figures:
        figures = Figures(unpack(*self._blocks[sku]), self._stores, self._window)
        figures.sold_earlier |= sku in self._older
        return figures

    def __contains__(self, sku: object) -> bool:
        return sku in self._blocks

    def __iter__(self) -> Iterator[str]:
        return iter(self._blocks)

    def __len__(self) -> int:
        return len(self._blocks)


def read_figures(
    series: str, version: int, skus: Collection[str], window: Window
) -> Mapping[str, Figures]:
    """Read a part's worth of SKUs as of `version`. A SKU with nothing near the window is absent."""
    first, last = quarter_of(day_number(window.start)), quarter_of(day_number(window.end))
    wanted = visible_blocks(series, version, Block.sku, Block.data, skus=skus)
    earlier = visible_blocks(series, version, Block.sku, skus=skus).where(Block.quarter < first)
    blocks: dict[str, list[bytes]] = {}
    with reading() as session:
        for sku, data in session.execute(wanted.where(Block.quarter.between(first, last))):
            blocks.setdefault(sku, []).append(data)
        older = set(session.scalars(earlier.distinct()))
        stores = {code: number for number, code in enumerate(store_codes(session, series))}
    return _Packed(blocks, older, stores, window)
