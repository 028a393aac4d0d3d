"""Our variant of the unit-square family of Cheung et al. (2007)."""

import math

import numpy as np

from gga.errors import InputError
from gga.model.instance import Instance, Location, Request, Stop, Vehicle

FLEET = 12
NEW_SHARE = 0.15
LARGEST_QUANTITY = 10
NEW_ORDERS_ARRIVE = 0.5
VEHICLES_LEAVE = 1.0  # their time 0: the new orders come after the first plan, and before anything is driven


def unit_square(nodes: int = 100, capacity: float = 20, window: float = 4.0, seed: int = 1) -> Instance:
    """`nodes / 2` orders known from the start, and 15% more that are released together before the vehicles leave.

    A delivery window opens the travel time plus 0.5 after its pickup's, and both are `window` long. The fleet is
    their twelve vehicles, enlarged until every order can be served.

    Args:
        nodes: The stops known from the start; an even number.
        capacity: Of each vehicle. Quantities are from 1 to 10.
        window: The width of every window.
        seed: The same arguments give the same instance.

    Returns:
        The instance, with release times.

    Raises:
        InputError: An argument is out of range.
    """
    if not isinstance(nodes, int) or not 2 <= nodes <= 8000 or nodes % 2:
        raise InputError(f"nodes must be an even number from 2 to 8,000, not {nodes!r}")
    if not LARGEST_QUANTITY <= capacity < math.inf:
        raise InputError(f"capacity must be at least {LARGEST_QUANTITY}, the largest quantity, not {capacity!r}")
    if not math.sqrt(2) <= window < math.inf:
        raise InputError(f"window must be at least 1.42, so that every order is within reach, not {window!r}")
    if not isinstance(seed, int) or seed < 0:
        raise InputError(f"the seed must be a whole number of 0 or more, not {seed!r}")

    random = np.random.default_rng([seed, nodes])
    known = nodes // 2
    orders = known + round(NEW_SHARE * known)
    points = random.random((2 * orders + 1, 2)).tolist()
    requests = []
    for order in range(1, orders + 1):
        ready = VEHICLES_LEAVE + random.uniform(0, 5)
        due = ready + math.dist(points[order], points[orders + order]) + 0.5
        requests.append(
            Request(
                id=str(order),
                quantity=int(random.integers(1, LARGEST_QUANTITY + 1)),
                pickup=Stop(str(order), (ready, ready + window)),
                delivery=Stop(str(orders + order), (due, due + window)),
                release=0.0 if order <= known else NEW_ORDERS_ARRIVE,
            )
        )
    count = max(FLEET, _vehicles_enough(points, requests))
    shift = (VEHICLES_LEAVE, math.inf)
    return Instance(
        name=f"unit-square-n{nodes}-k{capacity:g}-w{window:g}-s{seed}",
        locations=tuple(Location(str(number), x, y) for number, (x, y) in enumerate(points)),
        vehicles=(Vehicle(id="vehicle", start="0", end="0", capacity=capacity, count=count, shift=shift),),
        requests=tuple(requests),
    )


def _vehicles_enough(points: list[list[float]], requests: list[Request]) -> int:
    """The vehicles of a plan that serves all: each carries one order at a time, and the first that is in time goes."""
    free: list[tuple[float, list[float]]] = []
    trips = [(request.pickup, request.delivery) for request in requests if request.pickup and request.delivery]
    for pickup, delivery in sorted(trips, key=lambda trip: trip[0].window):
        origin, destination = points[int(pickup.location)], points[int(delivery.location)]
        arrivals = [time + math.dist(place, origin) for time, place in [*free, (VEHICLES_LEAVE, points[0])]]
        vehicle = next(number for number, arrival in enumerate(arrivals) if arrival <= pickup.window[1])
        done = max(arrivals[vehicle] + math.dist(origin, destination), delivery.window[0])
        free[vehicle : vehicle + 1] = [(done, destination)]
    return len(free)
