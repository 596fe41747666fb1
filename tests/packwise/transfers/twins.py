"""The rules and the replay in plain Python, one store and one day at a time."""

import math
from collections import Counter, defaultdict
from statistics import NormalDist

SLACK = 1e-9


def rounded(units):
    return math.floor(units + 0.5 + SLACK)


def summed(forecast, days):
    whole = int(days)
    return sum(forecast[:whole]) + (forecast[whole] * (days - whole) if days > whole else 0)


def project(forecast, days, on_hand, arrivals):
    """Return the moment the stock runs out, or None, and what is left after `days`."""
    for day in range(math.ceil(days)):
        on_hand += arrivals.get(day, 0)
        wanted = forecast[day] * min(days - day, 1)
        if wanted > on_hand + SLACK:
            return day + max(on_hand, 0) / forecast[day], 0
        on_hand -= wanted
    return None, on_hand


def detect(policy, forecast, dispersion, on_hand, arrivals, replenish_days, min_display):
    """Return one store's need and surplus, and its days to a stock-out."""
    horizon, span = policy.alpha * replenish_days, 7 * max(math.ceil(replenish_days / 7), 1)
    mean = sum(forecast[:span]) / span
    expected = mean * horizon if policy.detection == "sla1" else summed(forecast, horizon)
    if policy.detection == "base":
        need, surplus = rounded(expected) - on_hand, on_hand - rounded(expected)
    elif policy.detection == "cover":
        out, left = project(forecast, horizon, on_hand, arrivals)
        need = 0 if out is None else rounded(expected - sum(forecast[: int(out + SLACK)]))
        surplus = left + expected - rounded(expected) if out is None else 0
    else:
        deviation, z = math.sqrt(dispersion * mean * horizon), NormalDist().inv_cdf
        need = rounded(expected + z(policy.lower_service_level) * deviation) - on_hand
        surplus = on_hand - rounded(expected + z(policy.upper_service_level) * deviation)
    days_left = None
    if policy.ranking.startswith("stockout"):
        days_left, _ = project(forecast, span, on_hand, arrivals)
        if days_left is None:
            days_left = (on_hand + sum(arrivals.values())) / mean if mean else 1e9
    surplus = min(surplus, on_hand - min_display)
    return max(math.ceil(need - SLACK), 0), max(math.floor(surplus + SLACK), 0), days_left


def pair(ranking, found, replenish_days, cost, lead_days):
    """Return (sender, receiver, units) for one SKU. `found` maps a store to what `detect` gave."""
    needs = {store: each[0] for store, each in found.items() if each[0]}
    surpluses = {store: each[1] for store, each in found.items() if each[1]}
    inverse = "inverse" in ranking
    choosers, partners = (surpluses, needs) if inverse else (needs, surpluses)

    def rank(store):
        if ranking.startswith("stockout"):
            return found[store][2] * (1 if store in needs else -1)
        units = needs.get(store) or surpluses[store]
        return -units if ranking.startswith("largest") else units

    lines = []
    while choosers:
        first, offers = min(choosers, key=rank), []
        for second in partners:
            sender, receiver = (first, second) if inverse else (second, first)
            price = cost[sender][receiver]
            if price < math.inf and lead_days[sender][receiver] < replenish_days[receiver]:
                key = (price, rank(second)) if "cost" in ranking else (rank(second), price)
                offers.append((key, second, sender, receiver))
        if not offers:
            del choosers[first]
            continue
        *_, sender, receiver = min(offers)
        units = min(needs[receiver], surpluses[sender])
        lines.append((sender, receiver, units))
        for side, store in ((needs, receiver), (surpluses, sender)):
            side[store] -= units
            if not side[store]:
                del side[store]
    return lines


def grouped(policy, lines):
    """Apply the two filters on units to lines of (sku, sender, receiver, units)."""
    lines = [line for line in lines if line[3] >= policy.min_line_units]
    loads = Counter()
    for _, sender, receiver, units in lines:
        loads[sender, receiver] += units
    return [line for line in lines if loads[line[1:3]] >= policy.min_trip_units]


class Shelf:
    """One SKU in one store."""

    def __init__(self, chain, sku, store):
        self.sku, self.store, self.lead_days = sku, store, int(chain.lead_days[store])
        for name in ("demand", "margin", "unit_cost", "pack", "min_display"):
            setattr(self, name, getattr(chain, name)[sku, store].tolist())
        self.listed_point = float(chain.reorder_point[sku, store])
        self.listed_level = float(chain.order_up_to[sku, store])
        self.opening_stock = float(chain.opening_stock[sku, store])

    def open(self):
        self.on_hand, self.orders_due, self.transfers_due = self.opening_stock, {}, {}
        self.lost, self.orders, self.stock_days = [], 0, 0

    def trade(self, day):
        sold = min(self.on_hand, self.demand[day])
        self.on_hand -= sold
        self.lost.append(self.demand[day] - sold)
        self.stock_days += self.on_hand + sum(self.transfers_due.values())

    def review(self, day, forecast_units):
        point = self.listed_point
        if math.isnan(point):
            point = self.min_display + forecast_units
            point = self.listed_level if self.listed_level < point else point
        level = self.listed_level if self.listed_level > point else point
        position = self.on_hand + sum(self.orders_due.values()) + sum(self.transfers_due.values())
        if position <= point + SLACK:
            packs = max(math.ceil((level - position) / self.pack - SLACK), 1)
            self.orders_due[day + self.lead_days] = packs * self.pack
            self.orders += 1


class SlowSimulation:
    """Takes the chain's opening stock and the forecaster's figures as given."""

    def __init__(self, chain, forecaster, network, calendar, order_cost=0.0, holding_rate=0.2):
        self.chain, self.days = chain, chain.demand.shape[2]
        self.order_cost, self.holding_rate = order_cost, holding_rate
        self.cost, self.lane_days = network.cost.tolist(), network.lead_days.tolist()
        self.reviews = calendar.flags(chain.start, self.days + 29).tolist()
        self.handling = network.handling_cost_per_unit
        self.shelves = {
            (sku, store): Shelf(chain, sku, store)
            for sku, row in enumerate(chain.carried)
            for store, carried in enumerate(row)
            if carried
        }
        self.forecaster, self.forecasts = forecaster, {}
        self.ahead = 7 * calendar.every_weeks + int(chain.lead_days.max() + chain.safety_days) + 7
        self.dispersion = forecaster.on(0, 1).dispersion.tolist()
        self.control = self.play(None, [False] * self.days)[0]

    def forecast(self, day):
        if day not in self.forecasts:
            self.forecasts[day] = self.forecaster.on(day, self.ahead).daily.tolist()
        return self.forecasts[day]

    def choose(self, policy, day):
        found, waits, forecast = defaultdict(dict), defaultdict(dict), self.forecast(day)
        next_review = self.reviews.index(True, day)
        for (sku, store), shelf in self.shelves.items():
            wait = min(shelf.orders_due, default=next_review + shelf.lead_days) - day
            last = min(max(shelf.transfers_due, default=day) - day, wait)
            waits[sku][store] = wait
            found[sku][store] = detect(
                policy,
                forecast[sku][store],
                self.dispersion[sku][store],
                shelf.on_hand,
                {last: sum(shelf.transfers_due.values())},
                wait,
                shelf.min_display,
            )
        lines = [
            (sku, *line)
            for sku in found
            for line in pair(policy.ranking, found[sku], waits[sku], self.cost, self.lane_days)
        ]
        return [(*line, day, day + waits[line[0]][line[2]]) for line in grouped(policy, lines)]

    def play(self, policy, transfer_days):
        shelves, lines = self.shelves, []
        for shelf in shelves.values():
            shelf.open()
        for day in range(self.days):
            for line in self.choose(policy, day) if transfer_days[day] else ():
                sku, sender, receiver, units = line[:4]
                shelves[sku, sender].on_hand -= units
                due, arrival = (
                    shelves[sku, receiver].transfers_due,
                    day + self.lane_days[sender][receiver],
                )
                due[arrival] = due.get(arrival, 0) + units
                shelves[sku, receiver].on_hand += due.pop(day, 0)
                lines.append(line)
            forecast = self.forecast(day) if self.reviews[day] else None
            gap = self.reviews.index(True, day + 1) - day - 1 + self.chain.safety_days
            for (sku, store), shelf in shelves.items():
                shelf.trade(day)
                if forecast:
                    shelf.review(day, summed(forecast[sku][store][1:], gap + shelf.lead_days))
                shelf.on_hand += shelf.orders_due.pop(day + 1, 0) + shelf.transfers_due.pop(
                    day + 1, 0
                )
        return {
            at: (each.lost, each.orders, each.stock_days) for at, each in shelves.items()
        }, lines

    def run(self, policy, calendar):
        ended, lines = self.play(policy, calendar.flags(self.chain.start, self.days).tolist())
        trips = {(day, sender, receiver) for _, sender, receiver, _, day, _ in lines}
        net_gain = -sum(self.cost[sender][receiver] for _, sender, receiver in trips)
        net_gain -= self.handling * sum(line[3] for line in lines)
        for at, shelf in self.shelves.items():
            (lost, orders, held), (lost_0, orders_0, held_0) = ended[at], self.control[at]
            net_gain += (sum(lost_0) - sum(lost)) * shelf.margin
            net_gain -= (orders - orders_0) * self.order_cost
            net_gain -= (held - held_0) * shelf.unit_cost * self.holding_rate / 364

        def saved(at, first, stop=None):
            days = slice(first, stop or first + self.shelves[at].lead_days)
            return sum(self.control[at][0][days]) - sum(ended[at][0][days])

        counts = Counter()
        for sku, sender, receiver, _, day, replenished in lines:
            arrival = day + self.lane_days[sender][receiver]
            counts["sender_loss_share"] += saved((sku, sender), day) < -1e-6
            counts["useless_share"] += saved((sku, receiver), arrival) < 1e-6
            counts["unneeded_share"] += saved((sku, receiver), arrival, replenished) < 1e-6
        return {
            "orders": sum(each[1] for each in ended.values()),
            "lost_sales": sum(sum(each[0]) for each in ended.values()),
            "mean_stock": sum(each[2] for each in ended.values()) / self.days,
            "trips": len(trips),
            "transfers": len(lines),
            "units_moved": sum(line[3] for line in lines),
            "net_gain": net_gain,
        } | {name: count / len(lines) for name, count in counts.items()}
