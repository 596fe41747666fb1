"""The forecast on later weeks, from earlier sales alone, beside a plain mean and the user's own."""

from typing import NamedTuple

import numpy as np

from packwise._arrays import Bools, Floats, Ints, ratio
from packwise.forecast import tracking
from packwise.forecast.items import Periods
from packwise.forecast.model import Model
from packwise.forecast.outlook import Forecast, Outlook, follow
from packwise.forecast.quantiles import quantile

_MEAN_DAYS = 91


class Trial(NamedTuple):
    """The `forecast` of each item and test week, with its `variance`, and sums for each item.

    `missed` adds up absolute errors, and `surplus` signed ones.
    """

    forecast: Floats
    variance: Floats
    sums: dict[str, Floats]


def try_out(
    outlook: Outlook, earlier: Model, mondays: Ints, weeks_ahead: int, given: Floats | None
) -> Trial:
    """Forecast the weeks between the `mondays`, afresh every `weeks_ahead`, by the `earlier` model.

    A period counts if the item had sold before, and was on sale and not known to be out of stock.
    """
    items, periods = outlook.items, outlook.items.periods
    edges = periods.ended_by(mondays)
    origins, tested = edges[:-1:weeks_ahead], slice(edges[0], edges[-1])
    then, sold = follow(items, earlier, origins), np.maximum(items.sales, 0)
    exposure = items.open_share(periods) * periods.lengths.astype(np.float32)
    on_sale = exposure * np.logical_or.accumulate(sold > 0, axis=1)
    pieces = []
    for at, (origin, stop) in enumerate(zip(origins, [*origins[1:], edges[-1]], strict=True)):
        recent = slice(periods.ended_by(periods.edges[origin] - _MEAN_DAYS), origin)
        rate = ratio(sold[:, recent].sum(axis=1), on_sale[:, recent].sum(axis=1))
        seen = then.known[tracking.DAYS_SEEN, :, at, None] > 0
        forecast = then.forecast(Periods(periods.edges[origin : stop + 1]), at)
        plain = rate[:, None] * exposure[:, origin:stop]
        pieces.append((*forecast, plain, np.broadcast_to(seen, plain.shape)))
    *columns, plain, counts = (np.concatenate(each, axis=1) for each in zip(*pieces, strict=True))
    counts &= (outlook.counted[:, tested] > 0) & (items.sales[:, tested] >= 0)
    if items.in_stock is not None:
        counts &= items.in_stock[:, tested] == 1

    def by_week(values: Floats, counted: Bools = counts) -> Floats:
        return np.add.reduceat(np.where(counted, values, 0), edges[:-1] - edges[0], axis=1)

    whole = Forecast(*columns)
    weeks = whole.added_up(edges[:-1] - edges[0])
    judged = whole._replace(mean=whole.mean * counts, noise=whole.noise * counts)
    judged, actual = judged.added_up(edges[:-1] - edges[0]), by_week(sold[:, tested])
    sums = {
        "sold": actual,
        "weeks_judged": by_week(np.ones_like(plain)) > 0,
        "weeks_above": actual > quantile(judged.mean, judged.variance, 0.95),
        **_errors("", judged.mean - actual),
        **_errors("mean_", by_week(plain) - actual),
    }
    if given is not None:
        stated = counts & ~np.isnan(given[:, tested])
        sums["given_sold"] = actual = by_week(sold[:, tested], stated)
        sums |= _errors("given_", by_week(given[:, tested], stated) - actual)
        sums["missed_where_given"] = np.abs(by_week(whole.mean, stated) - actual)
    return Trial(weeks.mean, weeks.variance, {n: each.sum(axis=1) for n, each in sums.items()})


def _errors(prefix: str, errors: Floats) -> dict[str, Floats]:
    return {f"{prefix}missed": np.abs(errors), f"{prefix}surplus": errors}
