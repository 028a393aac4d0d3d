"""Why no vehicle could serve a request even alone.

A reason is a label, never a filter: where a matrix breaks the triangle inequality, a request that is out of reach
alone may be within reach by way of other stops.
"""

from collections.abc import Iterable, Sequence

from gga.model.instance import Instance, Request, Vehicle
from gga.model.problems import show
from gga.model.travel import Travel

NOT_PLACED = "not placed by the search"
_SLACK = 1e-9
_PICKUP, _DELIVERY, _HOME = range(3)


def why_unservable(instance: Instance, requests: Iterable[Request] | None = None) -> dict[str, str]:
    """The reason for each of the requests (by default all) that no vehicle could serve alone, by request id."""
    travel = Travel(instance)
    fleet = {vehicle.id: vehicle for vehicle in instance.vehicles if vehicle.count > 0}
    whole_fleet = _distinct(fleet.values())
    reasons = {}
    for request in instance.requests if requests is None else requests:
        if request.vehicles is None:
            allowed = whole_fleet
        else:
            allowed = [fleet[name] for name in request.vehicles if name in fleet]
        if reason := _reason(travel, request, allowed):
            reasons[request.id] = reason
    return reasons


def _distinct(fleet: Iterable[Vehicle]) -> list[Vehicle]:
    """The largest of each group of vehicles that drive alike."""
    by_size = sorted(fleet, key=lambda vehicle: vehicle.capacity)
    return list({(v.start, v.end, v.speed, tuple(v.shift)): v for v in by_size}.values())


def _reason(travel: Travel, request: Request, allowed: Sequence[Vehicle]) -> str | None:
    if not allowed:
        return "no allowed vehicle"
    large_enough = [vehicle for vehicle in allowed if request.quantity <= vehicle.capacity + _SLACK]
    if not large_enough:
        most = max(vehicle.capacity for vehicle in allowed)
        return f"too heavy: its quantity is {show(request.quantity)}, and no allowed capacity is above {show(most)}"
    if request.pickup is not None:
        loaded, closes = request.pickup.window[0] + request.pickup.service, request.delivery.window[1]
        if loaded > closes + _SLACK:
            return f"delivery closes before the pickup can end: at {show(closes)}, against {show(loaded)}"
    misses = []
    for vehicle in large_enough:
        miss = _first_miss(travel, request, vehicle)
        if miss is None:
            return None
        misses.append(miss)
    stage, late = min(misses, key=lambda miss: (-miss[0], miss[1]))
    if stage == _HOME:
        return f"window out of reach: the best vehicle would overrun its shift by {late:.6g}"
    place = "pickup" if stage == _PICKUP else "delivery"
    return f"window out of reach: the best vehicle would reach the {place} {late:.6g} after it closes"


def _first_miss(travel: Travel, request: Request, vehicle: Vehicle) -> tuple[int, float] | None:
    """Where a vehicle with this request alone is first late, and by how much."""
    here, clock = vehicle.start, vehicle.shift[0]
    for stage, stop in ((_PICKUP, request.pickup), (_DELIVERY, request.delivery)):
        if stop is None:
            continue
        clock = max(clock + travel.leg(here, stop.location)[1] / vehicle.speed, stop.window[0])
        if clock > stop.window[1] + _SLACK:
            return stage, clock - stop.window[1]
        here, clock = stop.location, clock + stop.service
    if vehicle.end is not None:
        clock += travel.leg(here, vehicle.end)[1] / vehicle.speed
    return (_HOME, clock - vehicle.shift[1]) if clock > vehicle.shift[1] + _SLACK else None
