"""Slow, obvious versions of the kernels, for one store."""

import math


def play(demand, reviews, lead, display, points, quantities, stock, rules):
    """Return a `Replay`'s figures and the closing stock. `points` and `quantities` are by day."""
    multiples, one_open, backorders, after_sale = rules
    open_orders, closing, orders, unmet, sold = {}, [], 0, 0, False
    for day, wanted in enumerate(demand):
        stock += open_orders.pop(day, 0)
        position = stock + sum(open_orders.values())
        blocked = (one_open and open_orders) or (after_sale and not sold)
        if reviews[day] and position <= points[day] and not blocked:
            units = quantities[day]
            while multiples and position + units <= points[day]:
                units += quantities[day]
            open_orders[day + lead + 1] = units
            orders += 1
        sold = wanted > 0 or (sold and not reviews[day])
        unmet += max(wanted - max(stock, 0), 0)
        stock = stock - wanted if backorders else max(stock - wanted, 0)
        closing.append(stock)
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
