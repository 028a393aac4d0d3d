"""The checker for a plan as driven. It replays the day, sharing no code with the dispatcher."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

from numpy.typing import ArrayLike

from gga.dynamic.replay_clock import Clock, recorded_traffic
from gga.model.checker import TOLERANCE, CheckResult, check
from gga.model.instance import Instance, Request, Vehicle
from gga.model.plan import Plan, Route, Via, Visit
from gga.model.problems import quote, show


def replay(instance: Instance, plan: Plan, durations: Iterable[tuple[float, ArrayLike]] | None = None) -> CheckResult:
    """Find every rule that a plan as driven breaks, and every figure that it states wrongly.

    Where travel times varied, a vehicle may be diverted, end late or keep goods, and any request may be missed.

    Args:
        instance: The day, with all its locations and requests.
        plan: A plan from `simulate` or a `Dispatcher`.
        durations: The day's (time, matrix) updates, in order. By default the traffic that `plan.search` records.

    Returns:
        The violations, and the recomputed totals.

    Raises:
        InputError: The traffic that the plan records is malformed.
    """
    clock = Clock(instance, plan, recorded_traffic(instance, plan) if durations is None else durations)
    if not clock.varies and not (static := check(instance, plan)).ok:
        return static
    day = _Replay(instance, clock)
    for number, route in enumerate(plan.routes, 1):
        day.route(f"route {number} ({quote(route.vehicle)})", route)
    unserved = day.coverage(plan)
    day.figure("plan: the stated distance", plan.distance, day.distance)
    day.figure("plan: the stated cost", plan.cost, day.cost)
    day.figure("plan: the stated number of vehicles", plan.vehicles, len(plan.routes))
    for name, true in (("travel_time", day.travel_time), ("overtime", day.overtime)):
        day.figure(f"plan: the stated {name.replace('_', ' ')}", plan.search.get(name, true), true)
    return CheckResult(tuple(day.violations), day.cost, day.distance, len(plan.routes), unserved)


def _after(time: float, bound: float) -> bool:
    return not time <= bound + TOLERANCE + 1e-14 * abs(time)


class _Replay:
    def __init__(self, instance: Instance, clock: Clock) -> None:
        self.clock = clock
        self.vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
        self.requests = {request.id: request for request in instance.requests}
        self.violations: list[str] = []
        self.loaded: Counter[str] = Counter()
        self.delivered: set[str] = set()
        self.cost = self.distance = self.travel_time = self.overtime = 0.0

    def route(self, where: str, route: Route) -> None:
        vehicle = self.vehicles.get(route.vehicle)
        if vehicle is None or not self._is_complete(where, route, vehicle):
            self._require(vehicle is not None, f"{where}: unknown vehicle")
            return
        before = self.distance
        self._carry(where, route, vehicle)
        finish = self._drive(where, route, vehicle)
        if _after(finish, vehicle.shift[1]):
            self.overtime += finish - vehicle.shift[1]
            self._require(self.clock.varies or not route.stops, f"{where}: ends at {show(finish)}, after its shift")
        distance = self.distance - before
        cost = vehicle.cost_per_distance * distance + (
            vehicle.fixed_cost if route.stops or not vehicle.under_way else 0
        )
        self.figure(f"{where}: the stated distance", route.distance, distance)
        self.figure(f"{where}: the stated cost", route.cost, cost)
        self.cost += cost

    def coverage(self, plan: Plan) -> tuple[str, ...]:
        routes = Counter(route.vehicle for route in plan.routes)
        for name, vehicle in self.vehicles.items():
            fits = routes[name] == vehicle.count if vehicle.under_way else routes[name] <= vehicle.count
            self._require(fits, f"vehicle {quote(name)}: {routes[name]} routes for a count of {vehicle.count}")
        listed = Counter(entry.request for entry in plan.unserved)
        for name in listed:
            self._require(name in self.requests, f"request {quote(name)}: unknown request, listed as unserved")
        for name in self.requests:
            self._require(self.loaded[name] <= 1, f"request {quote(name)}: is loaded {self.loaded[name]} times")
            once = listed[name] + (name in self.delivered) == 1
            self._require(once, f"request {quote(name)}: must be either delivered or listed once as unserved")
        return tuple(name for name in self.requests if name not in self.delivered)

    def figure(self, what: str, stated: object, true: float) -> None:
        if not isinstance(stated, int | float) or not math.isclose(stated, true, rel_tol=1e-7, abs_tol=10 * TOLERANCE):
            self.violations.append(f"{what} is {stated!r}, but it comes to {show(true)}")

    def _require(self, holds: bool, violation: str) -> bool:
        if not holds:
            self.violations.append(violation)
        return holds

    def _is_complete(self, where: str, route: Route, vehicle: Vehicle) -> bool:
        """Whether the route names only what the instance has, and gives all that a replay needs."""
        found = len(self.violations)
        for name in (*(visit.request for visit in route.stops), *route.undelivered):
            self._require(name in self.requests, f"{where}: unknown request {quote(name)}")
        for visit in route.stops:
            at = f"{where}, {visit.action} of {quote(visit.request)}"
            if request := self.requests.get(visit.request):
                stop = getattr(request, visit.action)
                self._require(stop is not None and stop.location == visit.location, f"{at}: there is no such stop")
            self._require(visit.depart is not None, f"{at}: has no `depart`")
        for leg in (*route.stops, *filter(None, [route.home])):
            for via in getattr(leg, "via", ()):
                self._require(self.clock.allows(via), f"{where}: cannot be diverted as stated at {show(via.time)}")
        self._require(vehicle.end is None or route.home is not None, f"{where}: has no way `home`")
        return len(self.violations) == found

    def _carry(self, where: str, route: Route, vehicle: Vehicle) -> None:
        """Follow the goods, which never leave a vehicle but at their delivery."""
        names = dict.fromkeys((*(visit.request for visit in route.stops), *route.undelivered))
        cargo = [self.requests[name] for name in names]
        leaves = route.stops[0].depart if route.stops else route.home and route.home.depart
        on_board = {request.id: request for request in cargo if request.pickup is None}
        for request in cargo:
            at = f"{where}, request {quote(request.id)}"
            self._require(request.vehicles is None or vehicle.id in request.vehicles, f"{at}: vehicle not allowed")
            if request.pickup is None:
                self._require(not _after(request.release, leaves or 0.0), f"{at}: is loaded before it is released")
        self.loaded.update(on_board.keys())
        self._weigh(where, on_board.values(), vehicle)
        for visit in route.stops:
            at = f"{where}, {visit.action} of {quote(visit.request)}"
            if visit.action == "pickup":
                on_board[visit.request] = self.requests[visit.request]
                self.loaded[visit.request] += 1
            elif self._require(on_board.pop(visit.request, None) is not None, f"{at}: the goods are not on board"):
                self.delivered.add(visit.request)
            self.figure(f"{at}: the stated load", visit.load, self._weigh(at, on_board.values(), vehicle))
        self._require(on_board.keys() == set(route.undelivered), f"{where}: `undelivered` is not what stays on board")

    def _weigh(self, at: str, cargo: Iterable[Request], vehicle: Vehicle) -> float:
        load = math.fsum(request.quantity for request in cargo)
        self._require(not _after(load, vehicle.capacity), f"{at}: the load {show(load)} is above the capacity")
        return load

    def _drive(self, where: str, route: Route, vehicle: Vehicle) -> float:
        """Follow the vehicle, and return when its route ends."""
        here, free = vehicle.start, vehicle.shift[0]
        for visit in route.stops:
            at = f"{where}, {visit.action} of {quote(visit.request)}"
            assert visit.depart is not None
            arrival = self._leg(at, vehicle, here, free, visit.depart, visit.via, visit.location)
            here, free = visit.location, self._serve(at, visit, arrival)
        if route.home is None:
            return free
        at = f"{where}, way home"
        arrival = self._leg(at, vehicle, here, free, route.home.depart, route.home.via, vehicle.end)
        self.figure(f"{at}: the stated arrival", route.home.arrive, arrival)
        return arrival

    def _serve(self, at: str, visit: Visit, arrival: float) -> float:
        request = self.requests[visit.request]
        stop = getattr(request, visit.action)
        heads_there = visit.via[-1].depart if visit.via else visit.depart or 0.0
        self._require(not _after(request.release, heads_there), f"{at}: leaves for it before it is released")
        earliest = max(arrival, stop.window[0])
        self._require(not _after(earliest, visit.start), f"{at}: cannot start before {show(earliest)}")
        self._require(not _after(visit.start, stop.window[1]), f"{at}: late: the window closes at {stop.window[1]:g}")
        return visit.start + stop.service

    def _leg(
        self, at: str, vehicle: Vehicle, here: str, free: float, depart: float, vias: Sequence[Via], target: str | None
    ) -> float:
        """Drive from a stop by way of the diversions, and return the time of arrival."""
        point: Via | None = None
        for via in (*vias, None):
            toward = target if via is None else via.toward
            if toward is None:
                break
            self._require(not _after(free, depart), f"{at}: departs at {show(depart)}, but is busy until {show(free)}")
            until = math.inf if via is None or via.reached else via.time
            free, share = self.clock.drive(here, point, toward, depart, until, vehicle.speed)
            length = self.clock.length(point or here, toward)
            self.distance += share * length
            self.travel_time += free - depart
            if via is None:
                break
            self.figure(f"{at}: the stated time of a diversion", via.time, free)
            if via.reached:
                here, point = toward, None
            else:
                gaps = self.clock.length(point or here, via) - share * length, self.clock.length(via, toward)
                on_the_way = abs(gaps[0]) + abs(gaps[1] - (1 - share) * length) <= TOLERANCE * (1 + length)
                self._require(on_the_way, f"{at}: was not at the stated point at {show(via.time)}")
                point = via
            depart = via.depart
        return free
