"""How long a request can wait: Pankratz's t_latest."""

import math
from collections.abc import Iterable

from gga.dynamic.roads import Roads
from gga.model.instance import Request


def latest_departures(requests: Iterable[Request], roads: Roads) -> dict[str, float]:
    """Find each request's last moment: the latest at which a vehicle can leave, serve it alone and get home.

    Args:
        requests: The requests.
        roads: The fleet, and the travel times in force.

    Returns:
        The moments by id. One is infinite if no window or shift sets a limit, and -inf if no vehicle can serve it.
    """
    duration, index = roads.duration, roads.index
    latest = {}
    for request in requests:
        stops = (request.delivery,) if request.pickup is None else (request.delivery, request.pickup)
        best = -math.inf
        for vehicle in roads.instance.vehicles:
            barred = request.vehicles and vehicle.id not in request.vehicles
            if barred or vehicle.count == 0 or request.quantity > vehicle.capacity:
                continue
            time, after = vehicle.shift[1], vehicle.end
            for stop in stops:
                way = 0.0 if after is None else duration[index[stop.location], index[after]] / vehicle.speed
                time, after = min(stop.window[1], time - way - stop.service), stop.location
                if time < stop.window[0] - 1e-9:
                    time = -math.inf
            time -= duration[index[vehicle.start], index[stops[-1].location]] / vehicle.speed
            if time >= vehicle.shift[0] - 1e-9:
                best = max(best, float(time))
        latest[request.id] = best
    return latest
