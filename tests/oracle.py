"""Random instances of the whole problem, and their optima by brute force. Shares no code with the solvers."""

import math
import random
from dataclasses import replace
from functools import cache
from itertools import permutations, product

import numpy as np

from gga.model.instance import ALWAYS, Instance, Location, Request, Stop, Vehicle

TOLERANCE = 1e-6


def random_instance(seed, requests, *, metric=True):
    """A seeded instance. With `metric=False` its matrices are asymmetric and break the triangle inequality.

    Some requests cannot be served, but all `required` ones can, together, each alone on a vehicle of its own.
    """
    rng = random.Random(seed)
    depots = rng.randint(1, 3)
    places = depots + rng.choice([3, requests + 1, 2 * requests + 1])
    locations = tuple(Location(f"L{i}", x=rng.randint(0, 50), y=rng.uniform(0, 50)) for i in range(places))
    instance = Instance(name=f"random-{seed}", locations=locations, vehicles=(), requests=())
    instance = replace(instance, **_random_matrices(rng, instance, metric))
    vehicles = tuple(_random_vehicle(rng, f"v{k}", instance, depots, requests) for k in range(rng.randint(1, 3)))
    instance = replace(instance, vehicles=vehicles)
    instance = replace(instance, requests=tuple(_random_request(rng, f"r{i}", instance) for i in range(requests)))
    return _require_some(rng, instance)


def _random_matrices(rng, instance, metric):
    size = len(instance.locations)
    if metric:
        straight = np.array([[_leg(instance, a, b)[0] for b in range(size)] for a in range(size)])
        return rng.choice([{}, {}, {"durations": straight}, {"distances": straight, "durations": 1.25 * straight}])

    def matrix():
        legs = [[rng.uniform(0, rng.choice([10, 40, 120])) * (a != b) for b in range(size)] for a in range(size)]
        return np.array(legs)

    return {name: matrix() for name in rng.choice([["distances"], ["durations"], ["distances", "durations"]])}


def _random_vehicle(rng, name, instance, depots, requests):
    start, other = (instance.locations[rng.randrange(depots)].id for _ in range(2))
    opens = rng.choice([0.0, 0.0, rng.uniform(0, 60)])
    vehicle = Vehicle(
        id=name,
        start=start,
        end=rng.choice([start, start, other, None]),
        capacity=float(rng.choice([6, 10, 10, 25])),
        count=rng.randint(1, 2 + requests // 5),
        speed=rng.choice([0.75, 1.0, 1.0, 2.0]),
        fixed_cost=rng.choice([0.0, 10.0, 80.0]),
        cost_per_distance=rng.choice([0.5, 1.0, 1.0, 1.7]),
        shift=(opens, rng.choice([math.inf, opens + rng.uniform(150, 500)])),
    )
    if rng.random() < 0.2:
        return replace(vehicle, under_way=True, count=rng.choice([1, 1, 2]))
    return vehicle


def _random_request(rng, name, instance):
    def stop(earliest):
        window = ALWAYS if rng.random() < 0.3 else (earliest, earliest + rng.choice([15, 60, 200]))
        return Stop(rng.choice(instance.locations).id, window, rng.choice([0.0, 0.0, 3.0, 10.0]))

    opens = rng.uniform(0, 150)
    names = [vehicle.id for vehicle in instance.vehicles]
    return Request(
        id=name,
        quantity=30.0 if rng.random() < 0.04 else rng.choice([0.0, 1.0, 2.5, 3.0, 4.0, 5.0, 6.0]),
        pickup=None if rng.random() < 0.25 else stop(opens),
        delivery=stop(opens + rng.uniform(0, 100)),
        vehicles=tuple(rng.sample(names, rng.randint(1, len(names)))) if rng.random() < 0.25 else None,
    )


def _require_some(rng, instance):
    free = list(instance.vehicles)
    requests = []
    for request in instance.requests:
        able = [vehicle for vehicle in free if _best_route(instance, vehicle, [request]) < math.inf]
        if able and rng.random() < 0.15:
            free.remove(able[0])
            request = replace(request, required=True, vehicles=(able[0].id,))
        requests.append(request)
    return replace(instance, requests=tuple(requests))


def brute_force(instance, objective):
    """(unserved, vehicles, cost) of a best plan, found by trying every assignment and every order.

    Under `cost`, another plan of the same cost may use more vehicles.
    """
    fleet = [vehicle for vehicle in instance.vehicles for _ in range(vehicle.count)]
    best_route = cache(lambda vehicle, requests: _best_route(instance, vehicle, requests))
    choices = [[*range(len(fleet))] + ([] if request.required else [None]) for request in instance.requests]
    plans = []
    for carriers in product(*choices):
        routes = []
        for k, vehicle in enumerate(fleet):
            requests = tuple(r for r, carrier in zip(instance.requests, carriers, strict=True) if carrier == k)
            if requests or vehicle.under_way:
                routes.append(best_route(vehicle, requests))
        if sum(routes) < math.inf:
            plans.append((carriers.count(None), len(routes), float(sum(routes))))
    return min(plans) if objective == "fleet" else min(plans, key=lambda plan: (plan[0], plan[2], plan[1]))


def _best_route(instance, vehicle, requests):
    if any(request.vehicles is not None and vehicle.id not in request.vehicles for request in requests):
        return math.inf
    # A request with a pickup appears twice in an order, and its first appearance is the pickup.
    appearances = [i for i, request in enumerate(requests) for _ in range(2 if request.pickup else 1)]
    orders = set(permutations(appearances))
    return min(_route_cost(instance, vehicle, [requests[i] for i in order]) for order in orders)


def _route_cost(instance, vehicle, order):
    """Infinite if the route breaks a rule."""
    index = {location.id: i for i, location in enumerate(instance.locations)}
    aboard = [request for request in order if request.pickup is None]
    here, clock, driven = vehicle.start, vehicle.shift[0], 0.0
    for request in order:
        if sum(goods.quantity for goods in aboard) > vehicle.capacity + TOLERANCE:
            return math.inf
        if request in aboard:
            aboard.remove(request)
            stop = request.delivery
        else:
            aboard.append(request)
            stop = request.pickup
        distance, duration = _leg(instance, index[here], index[stop.location])
        clock = max(clock + duration / vehicle.speed, stop.window[0])
        if clock > stop.window[1] + TOLERANCE:
            return math.inf
        here, clock, driven = stop.location, clock + stop.service, driven + distance
    if vehicle.end is not None:
        distance, duration = _leg(instance, index[here], index[vehicle.end])
        clock, driven = clock + duration / vehicle.speed, driven + distance
    if order and clock > vehicle.shift[1] + TOLERANCE:  # one that drives straight home is never too late
        return math.inf
    return (vehicle.fixed_cost if order else 0.0) + vehicle.cost_per_distance * driven


def _leg(instance, a, b):
    """(distance, duration at speed 1) between two locations, given by index."""
    given = [matrix[a, b] for matrix in (instance.distances, instance.durations) if matrix is not None]
    if given:
        return given[0], given[-1]
    origin, destination = instance.locations[a], instance.locations[b]
    straight = math.hypot(origin.x - destination.x, origin.y - destination.y)
    return straight, straight
