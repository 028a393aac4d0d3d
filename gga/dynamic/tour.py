"""One vehicle's day: what it has driven, where it is, and what it is to do next."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from gga.dynamic.roads import Place, Roads
from gga.model.instance import Request, Stop, Vehicle
from gga.model.plan import Action, Homeward, Route, Via, Visit

Step = tuple[str, Action]

TOLERANCE = 7.5e-7  # within the checker's, and above the kernel's
HOMEWARD_RESERVE = 1.5  # Once travel times vary, an idle vehicle allows this multiple of its way home.


def stop_of(request: Request, action: Action) -> Stop:
    """Return the stop at which `action` is done for a request."""
    return request.pickup if action == "pickup" and request.pickup else request.delivery


@dataclass
class Tour:
    """A vehicle leaves for its next stop at once. With none, it stays where it is until it must go home.

    A leg is driven at the pace in force at each moment, so whoever leaves first arrives first.
    """

    name: str
    vehicle: Vehicle
    place: Place  # where it stands, or where its present leg began
    clock: float  # when it is free to leave `place`, or when it had driven `share` of the leg
    todo: tuple[Step, ...] = ()

    heading: int | None = None  # the location that it is driving to
    errand: Step | None = None  # what it is to do there
    share: float = 0.0
    homeward: bool = False
    left: bool = False  # Its start is behind it, so goods without a pickup can no longer be loaded.

    visits: tuple[Visit, ...] = ()
    depart: float | None = None  # when it left its last stop
    via: tuple[Via, ...] = ()
    home: Homeward | None = None
    on_board: Mapping[str, float] = field(default_factory=dict)  # Replaced, never changed, so `replace` copies a tour.
    finish: float = 0.0  # when it last arrived, or ended a service
    distance: float = 0.0
    travel_time: float = 0.0

    def drive(self, until: float, roads: Roads, requests: Mapping[str, Request]) -> None:
        """Follow `todo` up to the time `until`. A stop that has been reached is served, even if that takes longer."""
        while self.home is None and (self.heading is not None or self._set_out(until, roads, requests)):
            if not self.drive_leg(until, roads, requests):
                return
        if until < math.inf:
            self.clock = max(self.clock, until)
        elif self.home is None and self.vehicle.end is None and self.depart is not None:
            self.home = Homeward(self.depart, self.via[-1].time, self.via)

    def drive_leg(self, until: float, roads: Roads, requests: Mapping[str, Request]) -> bool:
        """Drive on towards `heading` up to the time `until`, and return whether it was reached."""
        assert self.heading is not None and self.depart is not None
        distance, duration = roads.leg(self.place, self.heading)
        duration /= self.vehicle.speed
        arrival = self.clock + (1 - self.share) * duration
        if arrival > until:
            self.share += (until - self.clock) / duration
            self.travel_time += until - self.clock
            self.clock = until
            return False
        self.distance += distance
        self.travel_time += arrival - self.clock
        self.place, self.clock, errand = Place(self.heading), arrival, self.errand
        if self.homeward:
            self.home = Homeward(self.depart, arrival, self.via)
        elif errand is None or not self._serve(requests[errand[0]], errand[1]):
            self._note_via(roads, reached=True)
        self.heading, self.errand, self.share, self.finish = None, None, 0.0, self.clock
        return True

    def divert(self, steps: Sequence[Step], roads: Roads) -> None:
        """Take `steps` as new orders in the middle of a leg."""
        assert self.heading is not None
        if steps and steps[0] == self.errand:
            self.todo = tuple(steps[1:])
            return
        self.distance += self.share * roads.leg(self.place, self.heading)[0]
        self.place = roads.between(self.place, self.heading, self.share)
        self._note_via(roads, reached=False)
        self.heading, self.errand, self.share, self.todo = None, None, 0.0, tuple(steps)

    def route(self) -> Route:
        """Return the route of a tour that has been driven to its end."""
        pays_in_full = self.visits or not self.vehicle.under_way
        cost = (self.vehicle.fixed_cost if pays_in_full else 0.0) + self.vehicle.cost_per_distance * self.distance
        return Route(self.vehicle.id, self.distance, cost, self.visits, home=self.home, undelivered=(*self.on_board,))

    def _set_out(self, until: float, roads: Roads, requests: Mapping[str, Request]) -> bool:
        """Begin the next leg, if its time comes before `until`."""
        if self.todo:
            if self.clock >= until:
                return False
            if not self.left:
                self.on_board = {key: requests[key].quantity for key, _ in self.todo if requests[key].pickup is None}
            self.errand, self.todo = self.todo[0], self.todo[1:]
            self.heading = roads.index[stop_of(requests[self.errand[0]], self.errand[1]).location]
        elif self.vehicle.end is not None and (self.left or self.vehicle.under_way):
            end = roads.index[self.vehicle.end]
            way = roads.leg(self.place, end)[1] / self.vehicle.speed * (HOMEWARD_RESERVE if roads.changed else 1)
            latest = max(self.clock, self.vehicle.shift[1] - way)
            if latest >= until and until < math.inf:
                return False
            self.heading, self.homeward = end, True
            self.clock = latest if latest < math.inf else self.clock
        else:
            return False
        self.left = True
        if self.depart is None:
            self.depart = self.clock
        else:
            self.via = (*self.via[:-1], replace(self.via[-1], depart=self.clock))
        return True

    def _serve(self, request: Request, action: Action) -> bool:
        stop = stop_of(request, action)
        start = max(self.clock, stop.window[0])
        on_board = dict(self.on_board)
        if action == "pickup":
            on_board[request.id] = request.quantity
        else:
            del on_board[request.id]
        load = math.fsum(on_board.values())
        # Goods that could not be delivered may have left no room.
        if start > stop.window[1] + TOLERANCE or load > self.vehicle.capacity + TOLERANCE:
            self.todo = tuple(step for step in self.todo if step[0] != request.id)
            return False
        self.visits += (Visit(request.id, action, stop.location, start, load, depart=self.depart, via=self.via),)
        self.on_board, self.clock, self.depart, self.via = on_board, start + stop.service, None, ()
        return True

    def _note_via(self, roads: Roads, reached: bool) -> None:
        assert self.heading is not None
        toward = roads.instance.locations[self.heading].id
        self.via += (Via(self.clock, self.clock, toward, reached, **roads.coordinates(self.place)),)
