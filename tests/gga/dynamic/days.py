"""Days for the tests: small ones on a line, which can be worked out by hand, and random ones."""

import math
import random
from dataclasses import replace

import numpy as np

import gga
from gga import Instance, Location, Request, Stop, Vehicle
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
