"""Tiny instances that mix all of a carrier's rules, and their optima by trying everything.

It shares no code with the solvers, the scheduler or the checker. All times are whole numbers, so some best schedule
has whole times too, and trying each time to leave and each time to start a break finds it.
"""

import math
import random
from dataclasses import replace
from functools import cache
from itertools import pairwise, permutations, product

import numpy as np

from gga.model.instance import Break, Instance, Location, Request, Stop, Vehicle

HORIZON = 60
"""No window opens, and no break is over, later than this. So there is nothing to gain by leaving later."""


def ruled_instance(seed, requests, *, prizes=True):
    """A seeded instance in which each rule appears with some chance. Its matrices break the triangle inequality."""
    rng = random.Random(seed)
    places = [f"L{i}" for i in range(rng.randint(3, 5))]
    names = rng.choice([(), ("kg",), ("kg", "pallets"), ("kg", "pallets")])
    vehicles = tuple(random_vehicle(rng, f"v{k}", places, names) for k in range(rng.randint(1, 2)))
    orders = tuple(_random_request(rng, f"r{i}", places, names, vehicles, prizes) for i in range(requests))

    def matrix():
        return np.array([[float(rng.randint(1, 7) * (a != b)) for b in places] for a in places])

    distances, durations = matrix(), matrix()
    homeward = {(vehicle.start, vehicle.end) for vehicle in vehicles if vehicle.under_way}
    for _ in range(rng.choice([0, 0, 1, 3])):
        a, b = rng.sample(places, 2)
        if (a, b) not in homeward:
            rng.choice([distances, durations])[places.index(a), places.index(b)] = math.inf
    locations = tuple(map(Location, places))
    return Instance(
        name=f"ruled-{seed}",
        locations=locations,
        vehicles=vehicles,
        requests=orders,
        distances=distances,
        durations=durations,
    )


def random_vehicle(rng, name, places, names=()):
    def sometimes(chance, value, usual):
        return value if rng.random() < chance else usual

    def room():
        return float(rng.randint(4, 9))

    opens = rng.choice([0, 0, rng.randint(0, 12)])
    shift = (opens, sometimes(0.5, opens + rng.randint(40, 80), math.inf))
    under_way = rng.random() < 0.2
    start = rng.choice(places)
    return Vehicle(
        id=name,
        start=start if under_way else sometimes(0.2, None, start),
        end=rng.choice([start, start, rng.choice(places), None]),
        capacity={amount: sometimes(0.15, math.inf, room()) for amount in names} or room(),
        count=rng.choice([1, 1, 2]),
        speed=rng.choice([1.0, 1.0, 0.5]),
        fixed_cost=rng.choice([0.0, 5.0, 30.0]),
        cost_per_distance=rng.choice([0.0, 1.0, 1.0, 2.5]),
        shift=shift,
        under_way=under_way,
        max_duration=sometimes(0.35, rng.randint(15, 45), math.inf),
        cost_per_time=sometimes(0.55, rng.choice([0.5, 2.0]), 0.0),
        max_driving_time=sometimes(0.2, rng.randint(10, 30), math.inf),
        cost_per_driving_time=sometimes(0.3, 0.75, 0.0),
        max_distance=sometimes(0.2, rng.randint(8, 25), math.inf),
        max_stops=sometimes(0.2, rng.randint(1, 4), None),
        breaks=tuple(_random_break(rng, opens) for _ in range(rng.choice([0, 0, 1, 1, 1, 2]))),
        skills=tuple(skill for skill in ("crane", "cold") if rng.random() < 0.7),
    )


def _random_break(rng, shift_opens):
    opens = shift_opens + rng.randint(0, 30)
    return Break((opens, opens + rng.randint(0, 4)), rng.randint(0, 7))


def random_stop(rng, places, earliest):
    """With no window, one, or up to three, none of which opens after `earliest + 30`."""
    windows, opens = [], earliest
    for _ in range(rng.choice([0, 1, 1, 2, 3])):
        closes = opens + rng.choice([0, 3, 8])
        windows.append((opens, closes))
        opens = closes + rng.randint(0, 7)
    if windows and rng.random() < 0.4:
        windows[-1] = (windows[-1][0], windows[-1][1] + 25)
    return Stop(rng.choice(places), service=rng.choice([0, 1, 2, 5]), windows=tuple(windows))


def _random_request(rng, name, places, names, vehicles, prizes):
    opens = rng.randint(0, 18)
    pickup, delivery = random_stop(rng, places, opens), random_stop(rng, places, opens + rng.randint(4, 12))
    pickup, delivery = rng.choice([(pickup, delivery), (pickup, delivery), (None, delivery), (pickup, None)])
    request = Request(
        id=name,
        quantity={amount: rng.randint(0, 5) for amount in names if rng.random() < 0.8} if names else rng.randint(0, 5),
        pickup=pickup,
        delivery=delivery,
        vehicles=(rng.choice(vehicles).id,) if rng.random() < 0.1 else None,
        skills=tuple(skill for skill in ("crane", "cold") if rng.random() < 0.12),
        info={"customer": f"Customer of {name}"} if rng.random() < 0.3 else {},
    )
    chance, prize, priority = rng.random(), float(rng.choice([0, 8, 25, 70])), rng.randint(1, 3)
    if chance < 0.25:
        return replace(request, prize=prize) if prizes else request
    return replace(request, priority=priority) if chance < 0.5 else request


def best_rank(instance, objective="cost"):
    """(priorities unserved, unserved without a prize, vehicles or 0, cost) of a best plan."""
    fleet = [vehicle for vehicle in instance.vehicles for _ in range(vehicle.count)]
    cheapest = cache(lambda vehicle, requests: _cheapest_route(instance, vehicle, requests))
    ranks = []
    for carriers in product([None, *range(len(fleet))], repeat=len(instance.requests)):
        loads = {k: [] for k in (None, *range(len(fleet)))}
        for request, k in zip(instance.requests, carriers, strict=True):
            loads[k].append(request)
        left = loads[None]
        routes = [
            cheapest(vehicle, tuple(loads[k])) for k, vehicle in enumerate(fleet) if loads[k] or vehicle.under_way
        ]
        cost = sum(routes) + sum(request.prize for request in left if request.prize is not None)
        if cost < math.inf and not any(request.required for request in left):
            priority = sum(request.priority for request in left)
            unserved = sum(request.prize is None for request in left)
            ranks.append((priority, unserved, len(routes) if objective == "fleet" else 0, float(cost)))
    return min(ranks)


def orders_of(requests):
    """Every order of the requests' stops, as (request, action), in which no delivery comes before its pickup."""
    stops = [(request, action) for request in requests for action in ("pickup", "delivery") if getattr(request, action)]
    for order in permutations(range(len(stops))):
        if all(order.index(i) < order.index(i + 1) for i in range(len(stops) - 1) if stops[i][0] is stops[i + 1][0]):
            yield [stops[i] for i in order]


def _cheapest_route(instance, vehicle, requests):
    best = math.inf
    for order in orders_of(requests):
        best = min(best, route_cost(instance, vehicle, order, to_beat=best))
    return best


def route_cost(instance, vehicle, order, to_beat=math.inf):
    """What a route of (request, action) costs at best; infinity if it is illegal, or cannot be below `to_beat`."""
    stops = [getattr(request, action) for request, action in order]
    legs = [_leg(instance, a, b) for a, b in pairwise([vehicle.start, *(stop.location for stop in stops), vehicle.end])]
    distance = sum(length for length, _ in legs)
    times = [time / vehicle.speed for _, time in legs]
    driving = sum(times)
    if distance + driving == math.inf:
        return math.inf
    cost = vehicle.cost_per_distance * distance + vehicle.cost_per_driving_time * driving
    if not order:
        return cost + vehicle.cost_per_time * driving
    cost += vehicle.fixed_cost
    too_many = vehicle.max_stops is not None and len(stops) > vehicle.max_stops
    too_far = distance > vehicle.max_distance or driving > vehicle.max_driving_time
    if too_many or too_far or cost + vehicle.cost_per_time * driving >= to_beat or not _can_carry(vehicle, order):
        return math.inf
    duration = shortest_duration(vehicle, stops, times)
    return (
        math.inf if duration > vehicle.max_duration or duration == math.inf else cost + vehicle.cost_per_time * duration
    )


def _leg(instance, a, b):
    if a is None or b is None:
        return 0.0, 0.0
    ids = [location.id for location in instance.locations]
    cell = ids.index(a), ids.index(b)
    return float(instance.distances[cell]), float(instance.durations[cell])


def _can_carry(vehicle, order):
    for request, _ in order:
        if set(request.skills) - set(vehicle.skills) or vehicle.id not in (request.vehicles or [vehicle.id]):
            return False
    aboard = [request for request, _ in order if request.pickup is None]
    for request, action in order:
        if not _has_room(vehicle, aboard):
            return False
        if action == "pickup":
            aboard.append(request)
        else:
            aboard.remove(request)
    return _has_room(vehicle, aboard)


def _has_room(vehicle, aboard):
    if isinstance(vehicle.capacity, dict):
        return all(sum(r.quantity.get(name, 0) for r in aboard) <= most for name, most in vehicle.capacity.items())
    return sum(request.quantity for request in aboard) <= vehicle.capacity


def shortest_duration(vehicle, stops, times):
    """The least time from leaving to being back, over every time to leave and every start of every break, or none."""
    opens = int(vehicle.shift[0])
    choices = [[None, *range(rest.window[0], rest.window[1] + 1)] for rest in vehicle.breaks]
    best = math.inf
    for leave in [opens] if vehicle.under_way else range(opens, HORIZON + 1):
        unhindered = _back(leave, stops, times, [])
        if unhindered > vehicle.shift[1] or unhindered == math.inf:
            break
        if unhindered - leave >= best:
            continue
        for starts in product(*choices):
            chosen = list(zip(starts, vehicle.breaks, strict=True))
            rests = [(start, start + rest.duration) for start, rest in chosen if start is not None]
            if any(start < free for (_, free), (start, _) in pairwise([(leave, leave), *rests])):
                continue
            back = _back(leave, stops, times, rests)
            spared = all(
                leave >= rest.window[0] + rest.duration or back <= rest.window[1]
                for start, rest in chosen
                if start is None
            )
            if spared and back <= vehicle.shift[1] and all(end <= back for _, end in rests):
                best = min(best, back - leave)
    return best


def _back(clock, stops, times, rests):
    """When a driver is back who does all as soon as these fixed rests allow; infinity if a window is missed."""
    for stop, time in zip([*stops, None], times, strict=True):
        for _ in range(int(time)):
            while any(start <= clock < end for start, end in rests):
                clock += 1
            clock += 1
        if stop is None:
            return clock
        windows = stop.windows or [stop.window]
        while not _may_serve(clock, windows, stop.service, rests):
            if clock > max(closes for _, closes in windows):
                return math.inf
            clock += 1
        clock += stop.service


def _may_serve(clock, windows, service, rests):
    is_open = any(opens <= clock <= closes for opens, closes in windows)
    return is_open and all(end <= clock or start >= clock + service for start, end in rests)
