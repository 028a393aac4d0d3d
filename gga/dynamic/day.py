"""A day in progress: the roads, the requests so far, and the vehicles' tours."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from gga.dynamic.roads import Place, Roads
from gga.dynamic.tour import Tour
from gga.dynamic.urgency import latest_departures
from gga.model.instance import Instance, Request, Vehicle
from gga.model.plan import Plan, Unserved


@dataclass
class Day:
    """All that has happened up to `now`, and the vehicles' orders for the rest of the day.

    Attributes:
        roads: The fleet, the places, and the travel times in force.
        now: The time up to which the tours have been driven.
        requests: All received so far, by id.
        latest: By request, its last moment (see `latest_departures`).
        turned_down: By request, the reason why it was not accepted.
        tours: One for each vehicle that has orders or has left.
        tours_begun: How many there have ever been, which keeps their names apart.
    """

    roads: Roads
    now: float = -math.inf
    requests: dict[str, Request] = field(default_factory=dict)
    latest: dict[str, float] = field(default_factory=dict)
    turned_down: dict[str, str] = field(default_factory=dict)
    tours: list[Tour] = field(default_factory=list)
    tours_begun: int = 0

    @staticmethod
    def of(instance: Instance) -> Day:
        """Return the day before it begins: no request is known, and only vehicles under way have a tour."""
        day = Day(Roads.of(instance))
        for vehicle in instance.vehicles:
            for _ in range(vehicle.count if vehicle.under_way else 0):
                day.begin_tour(vehicle)
        return day

    def copy(self) -> Day:
        """Return an independent copy. The dicts are replaced and never changed, so copies may share them."""
        return replace(self, tours=[replace(tour) for tour in self.tours])

    def receive(self, requests: Sequence[Request]) -> None:
        """Add new requests. They count as accepted until they are turned down."""
        self.requests = self.requests | {request.id: request for request in requests}
        self.latest = self.latest | latest_departures(requests, self.roads)

    def begin_tour(self, vehicle: Vehicle) -> Tour:
        """Add and return a tour without orders, for one vehicle of this kind."""
        self.tours_begun += 1
        start = Place(self.roads.index[vehicle.start])
        self.tours.append(Tour(f"tour {self.tours_begun}", vehicle, start, max(self.now, vehicle.shift[0])))
        return self.tours[-1]

    def drive(self, until: float) -> None:
        """Let every vehicle follow its orders up to the time `until`."""
        for tour in self.tours:
            tour.drive(until, self.roads, self.requests)
        self.now = until

    def ended(self) -> Day:
        """Return a copy of this day at its end, if nothing more changes."""
        day = self.copy()
        day.drive(math.inf)
        return day

    def missed(self) -> list[str]:
        """Return the ids of the accepted requests that have not been delivered."""
        delivered = {visit.request for tour in self.tours for visit in tour.visits if visit.action == "delivery"}
        return [key for key in self.requests if key not in delivered and key not in self.turned_down]

    def overtime(self) -> float:
        """Return the time worked past the ends of shifts, summed over the tours."""
        late = (tour.finish - tour.vehicle.shift[1] for tour in self.tours)
        return math.fsum(excess for excess in late if excess > 1e-6)

    def kept_time(self) -> bool:
        """Return whether an ended day has neither a missed request nor overtime."""
        return not self.missed() and not self.overtime()

    def plan(self, search: Mapping[str, Any]) -> Plan:
        """Return the plan of an ended day. `search` says how it was found; the day's outcome is added to it."""
        routes = tuple(tour.route() for tour in self.tours)
        missed = self.missed()
        reasons = dict.fromkeys(missed, "missed: delays left no way to serve it in time") | self.turned_down
        for route in routes:
            reasons |= dict.fromkeys(
                route.undelivered, "missed: delays made the delivery late; the goods stay on board"
            )
        outcome = {
            "turned_down": list(self.turned_down),
            "missed": missed,
            "travel_time": math.fsum(tour.travel_time for tour in self.tours),
            "overtime": self.overtime(),
        }
        return Plan(
            instance=self.roads.instance.name,
            cost=math.fsum(route.cost for route in routes),
            distance=math.fsum(route.distance for route in routes),
            vehicles=len(routes),
            routes=routes,
            unserved=tuple(Unserved(key, reasons[key]) for key in self.requests if key in reasons),
            search={**search, **outcome},
        )
