"""What is left of a day, as an ordinary instance; and the way back from a plan for it to the vehicles' orders."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gga.dynamic.day import Day
from gga.dynamic.roads import Floats, Place, Roads
from gga.dynamic.tour import Step, Tour
from gga.model.instance import Instance, Location, Request, Vehicle
from gga.model.plan import Outline


@dataclass(frozen=True)
class Snapshot:
    """What is left of a day, for a policy to plan.

    Attributes:
        instance: A vehicle under way is named after its tour. The others are pooled by kind, as `idle 0`, `idle 1`, …
        outline: The plan in force.
        carriers: For each request that is on board or delivered, its tour.
        latest: Each request's last moment (see `latest_departures`).
    """

    instance: Instance
    outline: Outline
    carriers: dict[str, str]
    latest: Mapping[str, float]

    def is_served_by(self, outline: Outline) -> bool:
        """Return whether `outline` serves every request."""
        return len(served(outline)) == len(self.instance.requests)

    def requiring(self, outline: Outline, keys: Collection[str]) -> Snapshot:
        """Return this snapshot with `outline` in force, and the requests with these ids required."""
        requests = tuple(replace(each, required=True) if each.id in keys else each for each in self.instance.requests)
        return replace(self, instance=replace(self.instance, requests=requests), outline=outline)


def served(outline: Outline) -> set[str]:
    """Return the ids of the requests that have a stop in `outline`."""
    return {key for _, steps in outline for key, _ in steps}


def only(outline: Outline, keys: Collection[str]) -> Outline:
    """Return `outline` with only the requests that have these ids, and without the routes that this empties."""
    routes = ((vehicle, [step for step in steps if step[0] in keys]) for vehicle, steps in outline)
    return [(vehicle, steps) for vehicle, steps in routes if steps]


class Situation:
    """Where and when each vehicle next becomes free.

    A vehicle is bound to the stop that it has left for, unless it can be diverted or would come too late for it.

    Args:
        day: The day, driven up to now.
        divert: Whether diversions are wanted. They also need traffic and coordinates.

    Attributes:
        on_board: The ids of the requests on vehicles that can still take orders.
        outline: The plan in force, in the names of a snapshot's vehicles.
    """

    def __init__(self, day: Day, divert: bool) -> None:
        self._day = day
        self._divert = divert and day.roads.changed and day.roads.points is not None
        self._pools = {vehicle.id: f"idle {number}" for number, vehicle in enumerate(day.roads.instance.vehicles)}
        own = [self._when_free(tour) for tour in day.tours if tour.left or tour.vehicle.under_way]
        self._free = [tour for tour in own if not tour.homeward]
        self._in_use = Counter(tour.vehicle.id for tour in own)
        self._carriers = {key: tour.name for tour in own for key in tour.on_board}
        self._carriers |= {visit.request: tour.name for tour in own for visit in tour.visits}
        # Without the triangle inequality a vehicle may need its stops to get home in time, so they stay with it.
        hurried = (tour for tour in self._free if not day.roads.changed and self._home_by(tour) > tour.vehicle.shift[1])
        self._tied = {key: tour.name for tour in hurried if tour.left for key, _ in tour.todo}

        self.on_board = {key for tour in self._free for key in tour.on_board}
        self.outline: Outline = [(tour.name, tour.todo) for tour in self._free if tour.todo] + [
            (self._pools[tour.vehicle.id], tour.todo) for tour in day.tours if not (tour.left or tour.vehicle.under_way)
        ]

    def still_open(self) -> set[str]:
        """Return the ids of the accepted requests that are not yet past serving."""
        day = self._day
        keys = served(self.outline)
        for key, request in day.requests.items():
            if key in self.on_board:
                stops = [request.delivery]
            elif key in day.turned_down or key in self._carriers:
                continue
            else:
                stops = [stop for stop in (request.pickup, request.delivery) if stop]
            if all(stop.window[1] >= day.now for stop in stops):
                keys.add(key)
        return keys

    def snapshot(self, keys: Collection[str]) -> Snapshot:
        """Return a snapshot with the requests of these ids, none required. Other goods on board still take room."""
        day, roads = self._day, self._day.roads
        types = {tour.name: tour.vehicle.id for tour in self._free}
        idle = []
        for vehicle in roads.instance.vehicles:
            count, shift = vehicle.count - self._in_use[vehicle.id], (max(day.now, vehicle.shift[0]), vehicle.shift[1])
            if count and shift[0] <= shift[1]:
                idle.append(replace(vehicle, id=self._pools[vehicle.id], count=count, shift=shift))
                types[idle[-1].id] = vehicle.id
        gone = {tour.name for tour in self._free if tour.left}
        restated = (self._restated(request, types, gone) for key, request in day.requests.items() if key in keys)
        requests = [request for request in restated if request and types]

        # A point on the road gets an id that is longer than any other, so that it can clash with none.
        points = {tour.name: tour.place for tour in self._free if tour.place.point is not None}
        prefix = "@" * max(map(len, roads.index)) if points else ""
        starts = {tour.name: roads.instance.locations[tour.place.location].id for tour in self._free}
        starts |= {name: prefix + name for name in points}
        vehicles = (*(self._under_way(tour, starts[tour.name], keys) for tour in self._free), *idle)
        instance = _instance(roads, vehicles, requests, {starts[name]: place for name, place in points.items()})
        outline = only(self.outline, {request.id for request in requests})
        return Snapshot(instance, outline, self._carriers, day.latest)

    def carry_out(self, outline: Outline) -> None:
        """Give the vehicles of the day their new orders, from a plan for a snapshot."""
        day = self._day
        day.tours = [tour for tour in day.tours if tour.left or tour.vehicle.under_way]
        orders: dict[str, Iterable[Step]] = dict(outline)
        for tour in day.tours:
            steps = tuple(orders.get(tour.name, ()))
            if self._divert and tour.heading is not None and not tour.homeward:
                tour.divert(steps, day.roads)
            else:
                tour.todo = steps
        pools = {self._pools[vehicle.id]: vehicle for vehicle in day.roads.instance.vehicles}
        for name, route in outline:
            if route and name in pools:
                day.begin_tour(pools[name]).todo = tuple(route)

    def _when_free(self, tour: Tour) -> Tour:
        if tour.heading is None or tour.homeward:
            return tour
        roads = self._day.roads
        if self._divert:
            todo = (tour.errand, *tour.todo) if tour.errand else tour.todo
            return replace(tour, place=roads.between(tour.place, tour.heading, tour.share), todo=todo)
        ahead = replace(tour)
        ahead.drive_leg(np.inf, roads, self._day.requests)
        if len(ahead.visits) == len(tour.visits):  # The trip is in vain, which frees the request for other vehicles.
            tour.errand, tour.todo = None, ahead.todo
        return ahead

    def _restated(self, request: Request, types: dict[str, str], gone: set[str]) -> Request | None:
        """The request in terms of the snapshot's vehicles, or None if none of them may take it."""
        if request.id in self.on_board:
            return replace(request, pickup=None, vehicles=(self._carriers[request.id],), required=False)
        if request.id in self._tied:
            return replace(request, vehicles=(self._tied[request.id],), required=False)
        if request.vehicles is None and (request.pickup or not gone):
            return replace(request, required=False) if request.required else request
        allowed = tuple(
            name
            for name, kind in types.items()
            if (request.vehicles is None or kind in request.vehicles) and (request.pickup or name not in gone)
        )
        return replace(request, vehicles=allowed, required=False) if allowed else None

    def _home_by(self, tour: Tour) -> float:
        roads, end = self._day.roads, tour.vehicle.end
        return tour.clock + (0.0 if end is None else roads.leg(tour.place, roads.index[end])[1] / tour.vehicle.speed)

    def _under_way(self, tour: Tour, start: str, keys: Collection[str]) -> Vehicle:
        vehicle = tour.vehicle
        earliest_end = self._home_by(tour) if self._day.roads.changed else tour.clock  # Overtime may be certain.
        stranded = sum(quantity for key, quantity in tour.on_board.items() if key not in keys)
        return replace(
            vehicle,
            id=tour.name,
            start=start,
            count=1,
            capacity=max(vehicle.capacity - stranded, 1e-12),
            fixed_cost=0.0 if tour.left else vehicle.fixed_cost,
            shift=(tour.clock, max(vehicle.shift[1], earliest_end)),
            under_way=True,
        )


def _instance(
    roads: Roads, vehicles: Sequence[Vehicle], requests: Sequence[Request], points: Mapping[str, Place]
) -> Instance:
    """An instance with only the locations in use, so that nothing in it tells of requests to come."""
    stops = (stop.location for request in requests for stop in (request.pickup, request.delivery) if stop)
    ends = (end for vehicle in vehicles for end in (vehicle.start, vehicle.end))
    used = [roads.index[name] for name in dict.fromkeys([*stops, *ends]) if name in roads.index]
    locations = (*(roads.instance.locations[at] for at in used), *map(Location, points))
    instance = Instance(name=roads.instance.name, locations=locations, vehicles=(*vehicles,), requests=(*requests,))
    if roads.points is not None and not roads.changed:
        return instance
    rows = [roads.legs(place, used) for place in points.values()]
    distances = _with_rows(roads.distance[np.ix_(used, used)], [row[0] for row in rows])
    if roads.duration is roads.distance:
        return replace(instance, distances=distances)
    durations = _with_rows(roads.duration[np.ix_(used, used)], [row[1] for row in rows])
    return replace(instance, distances=distances, durations=durations)


def _with_rows(matrix: Floats, rows: Sequence[Floats]) -> Floats:
    """Nobody drives to a point. The way there is made as long as any, or the kernel would see it as a shortcut."""
    matrix = np.vstack([matrix, *rows])
    matrix = np.pad(matrix, ((0, 0), (0, len(rows))), constant_values=matrix.max(initial=0))
    added = np.arange(len(matrix) - len(rows), len(matrix))
    matrix[added, added] = 0
    return matrix
