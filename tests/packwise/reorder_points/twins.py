"""Slow, obvious versions of the kernels, for one store."""

import math

from packwise.inventory.simulator import in_lots, simulate


def play(demand, arrivals, display, points, quantities, stock, rules):
    """Return a `Replay`'s figures and the closing stock, by the reference simulator.

    `points` and `quantities` are those in force just before each day.
    """
    multiples, one_open, backorders, after_sale, closed_when_due = rules

    def rule(evening, stock, due):
        morning, earlier = evening + 1, [each for each in arrivals if -1 <= each < evening]
        sold = any(demand[max(earlier, default=-1) + 1 : morning])
        waiting = any(units and day >= morning + closed_when_due for day, units in due.items())
        if morning == len(demand) or (one_open and waiting) or (after_sale and not sold):
            return 0
        ordered.append(
            in_lots(stock + sum(due.values()), points[morning], quantities[morning], multiples)
        )
        return ordered[-1]

    ordered = []
    days = simulate(demand, arrivals, rule, stock, backorders=backorders)
    closing = [day.closing for day in days]
    orders, unmet = sum(units > 0 for units in ordered), sum(day.unmet for day in days)
    figures = [
        sum(each <= 0 for each in closing),
        sum(each < display for each in closing),
        sum(closing) / len(closing),
        sum(max(each, 0) for each in closing) / len(closing),
        orders,
        unmet,
    ]
    return figures, closing


def track(units, exposure, horizon, period_days, half_life_days):
    """Return what `track_demand` knows after these periods, from lists instead of running sums."""

    def faded(values, half_life=half_life_days):
        ages = range(len(values) - 1, -1, -1)
        return sum(
            v * 0.5 ** (a * period_days / half_life) for v, a in zip(values, ages, strict=True)
        )

    def rate(periods):
        sold, days = [units[at] for at in periods], [exposure[at] for at in periods]
        if not any(sold):
            return 0
        return (faded(sold) + 2) / (faded(days) + 2 * faded(days, 364) / faded(sold, 364))

    kept, errors, run = [], [], []
    last_sale, silence, empty_shelf = -1, 0, False
    for now, sold in enumerate(units):
        if not exposure[now]:
            run = []
            continue
        silence = 0 if sold else silence + 1
        before = [at for at in kept if at <= last_sale]
        selling = faded([units[at] > 0 for at in before])
        chance = (1 - selling / (faded([1] * len(before)) + 1)) ** silence
        regular = len(before) * period_days >= 28 and selling >= 4
        empty_shelf = regular and silence * period_days >= 7 and chance < 0.001
        if empty_shelf:
            kept, errors, run = before, [each for each in errors if each[0] <= last_sale], []
            continue
        if len(kept) * period_days >= 7:
            run.append(now)
        if len(run) >= horizon:
            window = run[-horizon:]
            known = [at for at in kept if at < window[0]]
            forecast = rate(known) * math.fsum(exposure[at] for at in window)
            errors.append((now, forecast, sum(units[at] for at in window)))
        kept.append(now)
        last_sale = now if sold else last_sale

    squares = faded([(actual - forecast) ** 2 for _, forecast, actual in errors], 364)
    forecasts = faded([forecast for _, forecast, _ in errors], 364)
    weight = faded([exposure[at] for at in kept])
    return [rate(kept), squares / max(forecasts, 1e-9), weight, len(errors), silence * empty_shelf]
