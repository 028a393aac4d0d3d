"""Days for the tests: small ones on a line, which can be worked out by hand, and random ones."""

import math
import random
from dataclasses import replace

import numpy as np

import gga
from gga import Instance, Location, Request, Stop, Vehicle
from gga.model.instance import Break
from tests.brute_force import ruled_instance
from tests.oracle import random_instance

QUICK = gga.Budget(work=0.004)
REVISING = ("gga", "insert", "rebuild", "refine")
MILES = range(0, 101, 10)


def line(*requests, count=1, capacity=10, until=1000):
    """Locations "0", "10", … "100" on the x axis, and vans at "0"."""
    van = Vehicle(id="van", start="0", end="0", capacity=capacity, count=count, shift=(0, until))
    locations = tuple(Location(str(x), x, 0) for x in MILES)
    return Instance(name="line", locations=locations, vehicles=(van,), requests=requests)


def line_durations(factor=1.0):
    return factor * np.abs(np.subtract.outer(MILES, MILES))


def order(name, origin, destination, *, pickup_by=math.inf, deliver_by=math.inf, quantity=1, **more):
    pickup = None if origin is None else Stop(str(origin), (0, pickup_by))
    return Request(id=name, quantity=quantity, pickup=pickup, delivery=Stop(str(destination), (0, deliver_by)), **more)


def dispatcher(instance, policy="gga", **more):
    return gga.Dispatcher(instance, policy, budget=QUICK, **more)


def starts(route):
    return [(stop.request, stop.action, stop.start) for stop in route.stops]


def random_day(seed, requests=12):
    """Any instance of the whole problem, with releases. Every fourth breaks the triangle inequality."""
    instance = random_instance(seed, requests, metric=seed % 4 != 0)
    if seed % 4 == 1 and instance.distances is None and instance.durations is None:
        globe = [Location(p.id, lat=p.y / 100, lon=(p.x / 100 + 359.75) % 360 - 180) for p in instance.locations]
        fleet = [replace(vehicle, speed=90 * vehicle.speed) for vehicle in instance.vehicles]
        instance = replace(instance, locations=tuple(globe), vehicles=tuple(fleet))
    rng = random.Random(seed)
    released = [replace(r, release=rng.choice([0.0, rng.uniform(0, 120)]), required=False) for r in instance.requests]
    return replace(instance, requests=tuple(released))


def ruled_day(seed, requests=10):
    """A day that mixes a carrier's rules, with releases. Odd seeds lie in a plane, where vehicles can be diverted."""
    rng = random.Random(seed)
    instance = ruled_instance(seed, requests)
    if seed % 2:
        plane = tuple(Location(place.id, rng.uniform(0, 6), rng.uniform(0, 6)) for place in instance.locations)
        instance = replace(instance, locations=plane, distances=None, durations=None)

    def with_more_breaks(vehicle):
        opens = vehicle.shift[0] + rng.uniform(0, 25)
        extra = Break((opens, opens + rng.uniform(0, 12)), rng.uniform(1, 5))
        breaks = (*vehicle.breaks, extra) if rng.random() < 0.5 else vehicle.breaks
        return replace(vehicle, count=rng.randint(1, 3), breaks=breaks)

    released = [replace(request, release=rng.choice([0.0, rng.uniform(0, 25)])) for request in instance.requests]
    return replace(instance, vehicles=tuple(map(with_more_breaks, instance.vehicles)), requests=tuple(released))
