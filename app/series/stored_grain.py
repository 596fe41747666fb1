"""Whether the stored figures near some new lines are days' or weeks'."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from sqlalchemy.orm import Session

from app.series import versions
from app.series.codec import unpack
from app.series.models import Block
from packwise.retail.days import monday_of, quarter_of
from packwise.retail.lines import Lines

_SKUS_AT_ONCE = 200


def own_grains(session: Session, series: str, lines: Lines) -> Iterator[set[bool]]:
    """Yield whether the stored figures nearest to the lines are weekly, some SKUs at a time.

    Those are a SKU's figures in the lines' weeks if it has any, and else in its nearest week.
    """
    weeks = np.unique(monday_of(np.array(list(lines.first_rows))))
    version, skus = versions.current_version(session, series), sorted(lines.codes("sku"))
    for start in range(0, len(skus), _SKUS_AT_ONCE):
        some = skus[start : start + _SKUS_AT_ONCE]
        index = versions.visible_blocks(series, version, Block.sku, Block.quarter, skus=some)
        blocks = pd.DataFrame(session.execute(index).all(), columns=["sku", "quarter"])
        if blocks.empty:
            continue
        near = blocks[_nearest(blocks["sku"], blocks["quarter"], np.unique(quarter_of(weeks)))]
        wanted = index.add_columns(Block.data).where(
            Block.quarter.in_(set(near["quarter"].tolist()))
        )
        owners, _, data = zip(*session.execute(wanted), strict=True)
        figures = unpack(*data)
        owner = pd.Series(pd.factorize(np.array(owners, object))[0].repeat(figures.sizes))
        nearest = _nearest(owner, pd.Series(monday_of(figures.day)), weeks)
        yield set(np.unique(figures.weekly[nearest]).tolist())


def _nearest(groups: pd.Series, values: pd.Series, targets: np.ndarray) -> np.ndarray:
    """Flag the values of each group that are nearest to any of the sorted `targets`."""
    above = np.searchsorted(targets, values).clip(max=len(targets) - 1)
    distance = np.minimum(abs(values - targets[above]), abs(values - targets[(above - 1).clip(0)]))
    return np.asarray(distance == pd.Series(distance).groupby(groups).transform("min"))
