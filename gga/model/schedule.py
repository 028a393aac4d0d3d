"""From an order of stops to a plan with times, loads and costs."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from gga.model.instance import Instance, Request, Vehicle
from gga.model.plan import Action, Outline, Plan, Route, Unserved, Visit
from gga.model.reasons import NOT_PLACED, why_unservable
from gga.model.travel import Travel


def build_plan(instance: Instance, outline: Outline, search: Mapping[str, Any] | None = None) -> Plan:
    """Schedule every stop as early as it can be. Whether the result is feasible is for `check` to say.

    A route without stops is dropped, but each vehicle under way gets one whether the outline lists it or not.
    Raises KeyError for a vehicle, request or pickup that the instance does not have.
    """
    travel = Travel(instance)
    vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
    requests = {request.id: request for request in instance.requests}
    routes = [
        _route(travel, vehicles[vehicle], [(requests[request], action) for request, action in stops])
        for vehicle, stops in outline
        if stops or vehicles[vehicle].under_way
    ]
    driven = Counter(route.vehicle for route in routes)
    for vehicle in instance.vehicles:
        if vehicle.under_way:
            routes += [_route(travel, vehicle, [])] * (vehicle.count - driven[vehicle.id])

    served = {visit.request for route in routes for visit in route.stops}
    left = [request for request in instance.requests if request.id not in served]
    reasons = why_unservable(instance, left) if left else {}
    return Plan(
        instance=instance.name,
        cost=sum((route.cost for route in routes), 0.0),
        distance=sum((route.distance for route in routes), 0.0),
        vehicles=len(routes),
        routes=tuple(routes),
        unserved=tuple(Unserved(request.id, reasons.get(request.id, NOT_PLACED)) for request in left),
        search=dict(search or {}),
    )


def _route(travel: Travel, vehicle: Vehicle, stops: Sequence[tuple[Request, Action]]) -> Route:
    here, clock, distance = vehicle.start, float(vehicle.shift[0]), 0.0
    load = sum((request.quantity for request, _ in stops if request.pickup is None), 0.0)
    visits = []
    for request, action in stops:
        stop = request.pickup if action == "pickup" else request.delivery
        if stop is None:
            raise KeyError(f"request {request.id!r} has no pickup")
        length, duration = travel.leg(here, stop.location)
        start = max(clock + duration / vehicle.speed, float(stop.window[0]))
        load += request.quantity if action == "pickup" else -request.quantity
        if abs(load) < 1e-12 * request.quantity:  # what 0.1 + 0.2 - 0.1 - 0.2 leaves behind
            load = 0.0
        visits.append(Visit(request.id, action, stop.location, start, load))
        here, clock, distance = stop.location, start + stop.service, distance + length
    if vehicle.end is not None:
        distance += travel.leg(here, vehicle.end)[0]
    cost = (vehicle.fixed_cost if stops else 0.0) + vehicle.cost_per_distance * distance
    return Route(vehicle.id, distance, cost, tuple(visits))
