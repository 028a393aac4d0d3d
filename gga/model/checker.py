"""The independent checker. It trusts a plan for the order of its stops, and recomputes all else from the instance."""

import math
from collections import Counter
from dataclasses import dataclass

from gga.model.instance import Instance, Stop, Vehicle
from gga.model.plan import Plan, Route, Visit
from gga.model.problems import quote, show
from gga.model.travel import Travel

TOLERANCE = 1e-6


@dataclass(frozen=True)
class CheckResult:
    """A sentence per violation, the recomputed totals, and the ids of the requests that no route serves."""

    violations: tuple[str, ...]
    cost: float
    distance: float
    vehicles: int
    unserved: tuple[str, ...]

    @property
    def ok(self) -> bool:
        return not self.violations


def check(instance: Instance, plan: Plan) -> CheckResult:
    """Find every rule that the plan breaks, and every figure that it states wrongly.

    A stop may start later than it could; the rest of its route is then timed from there.
    """
    audit = _Audit(instance)
    for number, route in enumerate(plan.routes, 1):
        audit.route(number, route)
    audit.fleet()
    unserved = audit.coverage(plan)
    vehicles = audit.routes_of.total()
    if audit.all_known:
        audit.figure("plan", "distance", plan.distance, audit.distance)
        audit.figure("plan", "cost", plan.cost, audit.cost)
        audit.figure("plan", "number of vehicles", plan.vehicles, vehicles)
    return CheckResult(tuple(audit.violations), audit.cost, audit.distance, vehicles, unserved)


def _exceeds(value: float, bound: float) -> bool:
    """Beyond the tolerance, which is widened only where floats are too coarse for it, as with Unix seconds."""
    return not value <= bound + TOLERANCE and not value - bound <= 8 * math.ulp(bound)


class _Audit:
    def __init__(self, instance: Instance) -> None:
        self.travel = Travel(instance)
        self.vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
        self.requests = {request.id: request for request in instance.requests}
        self.violations: list[str] = []
        self.routes_of: Counter[str] = Counter()
        self.visits: Counter[tuple[str, str]] = Counter()
        self.cost = self.distance = 0.0
        self.all_known = True  # while false, totals cannot be compared

    def route(self, number: int, route: Route) -> None:
        where = f"route {number} ({quote(route.vehicle)})"
        self.visits.update((visit.request, visit.action) for visit in route.stops)
        stops = [(visit, stop) for visit in route.stops if (stop := self._stop_of(where, visit))]
        vehicle = self.vehicles.get(route.vehicle)
        if vehicle is None:
            self.violations.append(f"{where}: unknown vehicle")
        if vehicle is None or len(stops) < len(route.stops):
            self.all_known = False
            return
        distance = cost = 0.0
        if stops or vehicle.under_way:
            self.routes_of[vehicle.id] += 1
            self._pairs(where, vehicle, route)
            self._loads(where, vehicle, route)
            distance = self._drive(where, vehicle, stops)
            cost = vehicle.cost_per_distance * distance + (vehicle.fixed_cost if stops else 0.0)
        self.figure(where, "distance", route.distance, distance)
        self.figure(where, "cost", route.cost, cost)
        self.distance += distance
        self.cost += cost

    def fleet(self) -> None:
        for name, vehicle in self.vehicles.items():
            routes = self.routes_of[name]
            if routes > vehicle.count:
                self.violations.append(
                    f"vehicle {quote(name)}: too many routes, {routes} for a count of {vehicle.count}"
                )
            elif vehicle.under_way and routes < vehicle.count:
                self.violations.append(f"vehicle {quote(name)}: is under way, but its route to its end is missing")

    def coverage(self, plan: Plan) -> tuple[str, ...]:
        """Each request is served once or listed as unserved once. Returns those that are not served."""
        found = [(name, f"duplicate {action}, {n} times") for (name, action), n in self.visits.items() if n > 1]
        served = {name for name, _ in self.visits}
        listed = Counter(entry.request for entry in plan.unserved)
        for name, times in listed.items():
            if name not in self.requests:
                found.append((name, "unknown request, listed as unserved"))
            elif name in served:
                found.append((name, "is served, but listed as unserved"))
            elif times > 1:
                found.append((name, f"is listed as unserved {times} times"))
        unserved = tuple(name for name in self.requests if name not in served)
        for name in unserved:
            if self.requests[name].required:
                found.append((name, "is required, but unserved"))
            elif name not in listed:
                found.append((name, "is missing, neither served nor listed as unserved"))
        self.violations += [f"request {quote(name)}: {text}" for name, text in found]
        return unserved

    def figure(self, where: str, what: str, stated: float, true: float) -> None:
        if not math.isclose(stated, true, rel_tol=1e-9, abs_tol=TOLERANCE):
            self.violations.append(f"{where}: the stated {what} is {show(stated)}, but it comes to {show(true)}")

    def _at(self, where: str, visit: Visit, text: str) -> None:
        self.violations.append(f"{where}, {visit.action} of {quote(visit.request)}: {text}")

    def _stop_of(self, where: str, visit: Visit) -> Stop | None:
        request = self.requests.get(visit.request)
        if request is None:
            self._at(where, visit, "unknown request")
            return None
        stop = {"pickup": request.pickup, "delivery": request.delivery}.get(visit.action)
        if stop is None:
            self._at(where, visit, f"the request has no {visit.action}")
        return stop

    def _pairs(self, where: str, vehicle: Vehicle, route: Route) -> None:
        position = {(visit.request, visit.action): i for i, visit in enumerate(route.stops)}
        for (name, action), i in position.items():
            request, visit = self.requests[name], route.stops[i]
            if action == "pickup":
                if (name, "delivery") not in position:
                    self._at(where, visit, "its delivery is not on the same route")
                continue
            if request.vehicles is not None and vehicle.id not in request.vehicles:
                self._at(where, visit, "this vehicle is not allowed for the request")
            if request.pickup is not None and (name, "pickup") not in position:
                self._at(where, visit, "its pickup is not on the same route")
            elif request.pickup is not None and position[name, "pickup"] > i:
                self._at(where, visit, "comes before its pickup")

    def _loads(self, where: str, vehicle: Vehicle, route: Route) -> None:
        cargo = [self.requests[visit.request] for visit in route.stops]
        load = math.fsum(request.quantity for request in cargo if request.pickup is None)
        if _exceeds(load, vehicle.capacity):
            self.violations.append(f"{where}: starts with {show(load)}, above the capacity {show(vehicle.capacity)}")
        for visit, request in zip(route.stops, cargo, strict=True):
            load += request.quantity if visit.action == "pickup" else -request.quantity
            if visit.action == "pickup" and _exceeds(load, vehicle.capacity):
                self._at(where, visit, f"the load {show(load)} is above the capacity {show(vehicle.capacity)}")
            if not abs(visit.load - load) <= TOLERANCE + 1e-9 * request.quantity + 1e-9 * abs(load):
                self._at(where, visit, f"the stated load is {show(visit.load)}, but it comes to {show(load)}")

    def _drive(self, where: str, vehicle: Vehicle, stops: list[tuple[Visit, Stop]]) -> float:
        """Replay the route against the clock, and return its distance."""
        here, free, distance = vehicle.start, vehicle.shift[0], 0.0
        for visit, stop in stops:
            if visit.location != stop.location:
                self._at(where, visit, f"the stated location is {quote(visit.location)}, not {quote(stop.location)}")
            if visit.depart is not None:
                if _exceeds(free, visit.depart):
                    self._at(where, visit, f"departs at {show(visit.depart)}, but is not free until {show(free)}")
                free = max(free, visit.depart)
            length, duration = self.travel.leg(here, stop.location)
            start = max(free + duration / vehicle.speed, stop.window[0])
            if _exceeds(start, visit.start):
                self._at(where, visit, f"the stated start is {show(visit.start)}, but the earliest is {show(start)}")
            start = max(start, visit.start)
            if _exceeds(start, stop.window[1]):
                self._at(where, visit, f"late: starts at {show(start)}; the window closes at {show(stop.window[1])}")
            here, free, distance = stop.location, start + stop.service, distance + length
        if vehicle.end is not None:
            length, duration = self.travel.leg(here, vehicle.end)
            free, distance = free + duration / vehicle.speed, distance + length
        # A vehicle under way that drives straight home can do no better, however late it is.
        if stops and _exceeds(free, vehicle.shift[1]):
            self.violations.append(f"{where}: ends at {show(free)}, after its shift ends at {show(vehicle.shift[1])}")
        return distance
