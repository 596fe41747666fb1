"""From sales to demand, and from demand to each item's level and spread on any past evening.

It is one pass through time, so nothing that an item sells later changes what was known before.
"""

import math

import numpy as np

from packwise._arrays import Bools, Floats, Ints, kernel
from packwise.retail.sales_doubts import LEAST_EXCESS, LEAST_FIGURES, TIMES_THIRD, TIMES_USUAL

LEVEL, LEVEL_ERROR, NOISE, PROMOTED_NOISE, SILENT_DAYS, DAYS_SEEN = range(6)
"""What is known on an evening. Both noises and the error are variances relative to a mean squared.

A noise is a day's, beyond that of Poisson. `SILENT_DAYS` is 0 unless they are too many for chance.
"""

AS_SOLD, NOT_COUNTED, OUT_OF_STOCK, SILENT, BULK, RETURN = range(6)

# Three means, with ever shorter memories. Each is drawn towards the one before by the variance that
# the true level may have around it, so a slow mover keeps to its year and a fast one to its weeks.
_HALF_LIVES = (182.0, 35.0, 10.0)
_VARIANCES = (1.0, 0.05, 0.02)
_NOISE_HALF_LIFE = 182.0
_PRIOR_NOISE, _PRIOR_NOISE_DAYS, _PROMOTION_NOISE = 0.5, 14.0, 0.1
UNLIKELY, _LAUNCH_CHANCE, _LEAST_DAYS = math.log(1000), math.log(100), 14
_SHIFT, _SHIFT_DAYS, _SHIFT_PERIODS, _KEPT_AFTER_A_SHIFT = 3.0, 14, 3, 0.02
_RETURN_DAYS, _MOST_RETURNED, _STRAY_SHARE = 56, 3.0, 0.2

# The state of an item: for each mean, what was sold and the exposure; then the other sums.
_SOLD, _EXPOSURE = 0, 3
_EXCESS, _SQUARES, _PROMOTED_EXCESS, _PROMOTED_SQUARES, _ZEROS, _PERIODS, _DAYS = range(6, 13)
# A run of periods that are all far above, or all far below, the level before it.
_FORMER, _SIDE, _PERIODS_OFF, _DAYS_OFF, _SOLD_OFF, _EXPOSURE_OFF = range(6)


@kernel
def is_bulk(units: float, ordinary: float, third_highest: float, figures: int) -> bool:
    """Ten times an ordinary sale, 20 more than it, and not something that has happened thrice."""
    limit = max(TIMES_USUAL * ordinary, ordinary + LEAST_EXCESS, TIMES_THIRD * third_highest)
    return figures >= LEAST_FIGURES and units > limit


@kernel
def track(  # noqa: C901 (calls in the loop over periods would cost speed)
    sales: Floats,
    exposure: Floats,
    in_stock: Floats,
    promoted: Bools,
    resting: Bools,
    lengths: Ints,
    prior: Floats,
    own_from: Ints,
    origins: Ints,
) -> tuple[Floats, Floats, Ints]:
    """Return what is known before each period in `origins`, the demand, and how it came about.

    The first five arguments have shape (items, periods), as have the last two results; the first
    is (6, items, origins). `exposure` is a period's demand at a level of 1, and 0 leaves it out.
    `prior` is the level to start from, and `origins` ascend.
    """
    items, periods = sales.shape
    known = np.empty((6, items, len(origins)), np.float32)
    demand, status = sales.copy(), np.zeros((items, periods), np.uint8)
    fades = 0.5 ** (np.arange(8.0).reshape(8, 1) / np.array((*_HALF_LIVES, _NOISE_HALF_LIFE)))
    state, at_last_sale, shift = np.zeros(13), np.zeros(13), np.zeros(6)
    for item in range(items):
        for at in range(13):
            state[at] = at_last_sale[at] = 0
        origin = figures = silent_days = capped_days = capped = last_sale = 0
        total = highest = second = third = waited = surprise = excess = recent = 0.0
        lull = first_size = 0.0
        too_long = sold_this_season = False
        shift[_PERIODS_OFF] = 0
        level, error, noise, promoted_noise = _estimates(state, prior[item])
        before = level, error, noise, 0.0
        for now in range(periods + 1):
            while origin < len(origins) and origins[origin] == now:
                known[LEVEL, item, origin], known[LEVEL_ERROR, item, origin] = level, error
                known[NOISE, item, origin], known[PROMOTED_NOISE, item, origin] = (
                    noise,
                    promoted_noise,
                )
                known[SILENT_DAYS, item, origin] = silent_days * too_long
                known[DAYS_SEEN, item, origin] = state[_DAYS]
                origin += 1
            if now == periods:
                break
            units, days, stocked = float(sales[item, now]), lengths[now], in_stock[item, now]
            size, on_offer = float(exposure[item, now]), promoted[item, now]
            capped_days += days
            excess, recent = excess * (capped_days <= _RETURN_DAYS), recent * fades[days, 1]
            if resting[item, now] and sold_this_season:
                # A season may end a little earlier than in other years.
                silent_days, surprise, too_long, sold_this_season = 0, 0.0, False, False
            if units < 0:
                # A return undoes a capped sale first, and then the sales before it.
                status[item, now], demand[item, now] = RETURN, 0
                undone, excess = min(-units, excess), max(excess + units, 0.0)
                # Far more than was sold of late is a correction of stock, and no return.
                netted = min(-units - undone, recent) * (-units - undone <= _MOST_RETURNED * recent)
                units = 0.0
                recent -= netted
                for at in range(3):
                    since = 0.5 ** ((now - 1 - last_sale) * days / _HALF_LIVES[at])
                    state[_SOLD + at] = max(state[_SOLD + at] - netted * since, 0.0)
                    at_last_sale[_SOLD + at] = max(at_last_sale[_SOLD + at] - netted, 0.0)
                size *= netted > 0
            if size == 0 or (stocked == 0 and units == 0):
                if status[item, now] == AS_SOLD:
                    status[item, now] = OUT_OF_STOCK if size and state[_DAYS] else NOT_COUNTED
                    demand[item, now] = level * size if size and state[_DAYS] else units
                continue
            if not state[_DAYS] and units == 0:
                status[item, now], waited = NOT_COUNTED, waited + size * stocked
                continue
            if not state[_DAYS]:
                lull = _count_the_wait(state, waited, units, size, prior[item])
            elif lull:
                for at in range(3 if units > 0 else 0):
                    state[_EXPOSURE + at] = first_size
                lull = 0.0
            first_size = size
            if now == own_from[item]:
                for at in range(6):
                    state[at] /= 4

            spread = (promoted_noise if on_offer else noise) / days + error
            if stocked == 0:
                units = demand[item, now] = _at_least(units, level * size, spread)
                status[item, now] = OUT_OF_STOCK
            elif stocked < 1:
                status[item, now] = OUT_OF_STOCK
                demand[item, now], size = units + level * size * (1 - stocked), size * stocked
            if units > 0 and not on_offer:
                scale = max(exposure[item, now] / days, 1.0)
                plain = units / scale
                ordinary = (total - highest - second) / max(figures - 2, 1)
                bulk = is_bulk(plain, ordinary, third, figures)
                if bulk and excess and capped_days <= 7:
                    # Twice in a week is no one-off: the earlier sale counts in full after all.
                    for at in range(3):
                        state[_SOLD + at] += excess * fades[capped_days - days, at]
                    status[item, capped], demand[item, capped] = AS_SOLD, sales[item, capped]
                    second, excess = min(plain, highest), 0.0
                    _follow_a_shift(state, shift, level, sales[item, capped], size, days)
                elif bulk:
                    status[item, now], excess = BULK, excess + units - third * scale
                    units = demand[item, now] = third * scale
                    capped, capped_days = now, 0
                figures, total, third = figures + 1, total + plain, max(third, min(second, plain))
                second, highest = max(second, min(highest, plain)), max(highest, plain)
            if too_long and 0 < units < _STRAY_SHARE * level * size and sales[item, now - 1] <= 0:
                # A stray unit from the back room does not show that the item is back.
                status[item, now], demand[item, now] = SILENT, level * size
                silent_days += days
                continue
            if units > 0:
                recent += units
                for at in range(6 if too_long else 0):
                    state[at] *= 0.5 ** (silent_days / _HALF_LIVES[at % 3] / 2)
                silent_days, surprise, too_long = 0, 0.0, False
            elif status[item, now] != RETURN:
                silent_days += days
                mean, shape = before[0] * size, before[2] / days + 1e-6
                surprise += min(math.log1p(shape * mean) / shape, before[3])
                chance = math.log1p(before[1] * surprise) / before[1]
                if not too_long and chance > UNLIKELY and at_last_sale[_DAYS] >= _LEAST_DAYS:
                    too_long = True
                    for at in range(13):
                        state[at] = at_last_sale[at]
                    level, error, noise, promoted_noise = _estimates(state, prior[item])
                    for earlier in range(last_sale + 1, now):
                        if status[item, earlier] == AS_SOLD:
                            status[item, earlier] = SILENT
                            demand[item, earlier] = level * exposure[item, earlier]
                if too_long:
                    status[item, now], demand[item, now] = SILENT, level * size
                    continue

            if state[_DAYS]:
                mean, per_day = level * size, days / size**2
                squares = _PROMOTED_SQUARES if on_offer else _SQUARES
                state[squares - 1] *= fades[days, 3]
                state[squares] *= fades[days, 3]
                # Errors count by the usual size of a period, so that a peak's don't drown the rest.
                weight = per_day * min(size / days, 1.0) ** 2
                state[squares - 1] += weight * ((units - mean) ** 2 - mean) * days
                state[squares] += weight * max(mean, units / 10) ** 2
            weight = 1 / max(size / days, 1.0) if on_offer else 1.0
            for at in range(3):
                state[_SOLD + at] = state[_SOLD + at] * fades[days, at] + weight * units
                state[_EXPOSURE + at] = state[_EXPOSURE + at] * fades[days, at] + weight * size
            state[_ZEROS] = state[_ZEROS] * fades[days, 3] + (units == 0)
            state[_PERIODS] = state[_PERIODS] * fades[days, 3] + 1
            state[_DAYS] += days
            if not on_offer:
                _follow_a_shift(state, shift, level, units, size, days)
            level, error, noise, promoted_noise = _estimates(state, prior[item])
            if units > 0:
                last_sale, sold_this_season = now, True
                for at in range(13):
                    at_last_sale[at] = state[at]
                before = level, error, noise, -math.log(state[_ZEROS] / state[_PERIODS] + 1e-9)
    return known, demand, status


@kernel
def _count_the_wait(state: Floats, waited: float, units: float, size: float, prior: float) -> float:
    """Count the wait for a first sale. Return what to take back if a second one follows at once.

    A short wait is no sign of a launch. After a long one, the sale may be a rare lump.
    """
    launch = waited * prior >= _LAUNCH_CHANCE
    counted = max(min(waited, units / prior - size), 0.0) if launch else waited
    for at in range(3):
        state[_EXPOSURE + at] = min(counted, _HALF_LIVES[at] / math.log(2))
    return counted * launch


@kernel
def _follow_a_shift(
    state: Floats, run: Floats, level: float, units: float, size: float, days: int
) -> None:
    """Nearly forget what came before a lasting change, which the means would take for noise."""
    if run[_PERIODS_OFF] and _side(units, run[_FORMER] * size) != run[_SIDE]:
        run[_PERIODS_OFF] = 0
    if not run[_PERIODS_OFF]:
        run[_FORMER], run[_SIDE] = level, _side(units, level * size)
        run[_DAYS_OFF] = run[_SOLD_OFF] = run[_EXPOSURE_OFF] = 0
    if not run[_SIDE]:
        return
    run[_PERIODS_OFF] += 1
    run[_DAYS_OFF] += days
    run[_SOLD_OFF] += units
    run[_EXPOSURE_OFF] += size
    if run[_PERIODS_OFF] >= _SHIFT_PERIODS and run[_DAYS_OFF] >= _SHIFT_DAYS:
        for at in range(6):
            own = run[_SOLD_OFF if at < _EXPOSURE else _EXPOSURE_OFF]
            state[at] = own + _KEPT_AFTER_A_SHIFT * max(state[at] - own, 0.0)
        run[_PERIODS_OFF] = 0


@kernel
def _side(units: float, mean: float) -> int:
    """Return 1 for a sale of over thrice the mean, and -1 for under a third, if beyond chance."""
    if units == 0 or (units - mean) ** 2 < 4 * mean + 4:
        return 0
    return int(units > _SHIFT * mean) - int(units * _SHIFT < mean)


@kernel
def _estimates(state: Floats, prior: float) -> tuple[float, float, float, float]:
    """Return the level, its error, and the noise without and with a promotion."""
    rough = (state[_SOLD] + 1) / (state[_EXPOSURE] + 1 / prior)
    doubt = _PRIOR_NOISE_DAYS * rough**2
    noise = max(state[_EXCESS] + _PRIOR_NOISE * doubt, 0.0) / (state[_SQUARES] + doubt)
    usual = noise + 7 * _PROMOTION_NOISE
    promoted = max(state[_PROMOTED_EXCESS] + usual * doubt, 0.0) / (
        state[_PROMOTED_SQUARES] + doubt
    )
    dispersion, level, error = 1 + noise * rough, rough, 0.0
    for at in range(3):
        strength = (dispersion if at else 1.0) / _VARIANCES[at]
        sold, exposure = state[_SOLD + at], state[_EXPOSURE + at]
        trust = strength / (strength + exposure * level)
        error = (
            trust**2 * error + dispersion / (sold + dispersion / _VARIANCES[at]) * (1 - trust) / 2
        )
        if at:
            level = (sold + strength) / (exposure + strength / level)
        else:
            error = dispersion / (sold + dispersion)
    return level, error, noise, max(promoted, noise)


@kernel
def _at_least(units: float, mean: float, spread: float) -> float:
    """Return the mean of negative binomial demand, given that it reached `units`."""
    variance = mean + spread * mean**2
    if units < mean - 4 * math.sqrt(variance):
        return mean
    count, weight, weights, total = units, 1.0, 0.0, 0.0
    while weight > 1e-6 * weights:
        weights, total = weights + weight, total + weight * count
        weight *= (count * spread + 1) / (count + 1) * mean / (1 + spread * mean)
        count += 1
    return total / weights
