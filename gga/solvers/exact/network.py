"""An instance as a graph of stops, without the arcs that no feasible route can use."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from gga.model.instance import Instance, Stop
from gga.model.plan import Action
from gga.model.travel import matrices

Arc = tuple[int, int]
Tour = tuple[int, list[int]]
"""A vehicle's index and its stops."""

TOLERANCE = 1e-6
"""What the checker allows on a time or a load."""


@dataclass(frozen=True)
class Node:
    """A stop of the request with this index. `preloaded` goods came aboard at the vehicle's start."""

    request: int
    action: Action
    stop: Stop
    change: float
    preloaded: float


class Network:
    """Nodes are numbered: the stops, then each vehicle's start, then each vehicle's end.

    `vehicles[k]` stands for all `count` of its kind. An open route's end is no distance from anywhere.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.vehicles = instance.vehicles
        self.stops: list[Node] = []
        self.stops_of: list[range] = []
        for r, request in enumerate(instance.requests):
            first = len(self.stops)
            if request.pickup:
                self.stops.append(Node(r, "pickup", request.pickup, request.quantity, 0.0))
            preloaded = 0.0 if request.pickup else request.quantity
            self.stops.append(Node(r, "delivery", request.delivery, -request.quantity, preloaded))
            self.stops_of.append(range(first, len(self.stops)))
        self.has_preloads = any(node.preloaded for node in self.stops)
        self.starts = range(len(self.stops), len(self.stops) + len(self.vehicles))
        self.ends = range(self.starts.stop, self.starts.stop + len(self.vehicles))
        self.distance, self.duration = self._matrices()
        self.quickest = self._quickest_ways()

        self.carriers = [self._carriers(r) for r in range(len(instance.requests))]
        """Per request, the vehicles that may be able to serve it."""
        self.arcs: dict[Arc, list[int]] = {}
        """The vehicles that may be able to drive each arc."""
        for arc, k in sorted(set(self._usable_arcs())):
            self.arcs.setdefault(arc, []).append(k)

    def legs(self, k: int, stops: Sequence[int]) -> Iterator[Arc]:
        """The arcs of a route of vehicle `k`."""
        return pairwise([self.starts[k], *stops, self.ends[k]])

    def feasible(self, k: int, stops: Sequence[int]) -> bool:
        """Whether vehicle `k` can drive exactly this route."""
        return self._fits(k, stops, [self.duration[i][j] for i, j in self.legs(k, stops)])

    def cost(self, k: int, stops: Sequence[int]) -> float:
        """What this route of vehicle `k` costs."""
        vehicle = self.vehicles[k]
        distance = sum(self.distance[i][j] for i, j in self.legs(k, stops))
        return (vehicle.fixed_cost if stops else 0.0) + vehicle.cost_per_distance * distance

    def _matrices(self) -> list[list[list[float]]]:
        index = {location.id: i for i, location in enumerate(self.instance.locations)}
        places = [node.stop.location for node in self.stops]
        places += [vehicle.start for vehicle in self.vehicles]
        places += [vehicle.start if vehicle.end is None else vehicle.end for vehicle in self.vehicles]
        rows = [index[place] for place in places]
        open_ends = [end for end, vehicle in zip(self.ends, self.vehicles, strict=True) if vehicle.end is None]
        legs = np.array([matrix[np.ix_(rows, rows)] for matrix in matrices(self.instance)])
        legs[:, :, open_ends] = 0.0
        return legs.tolist()

    def _quickest_ways(self) -> list[list[float]]:
        """Durations by way of any stops. Without the triangle inequality, only these bound a route from below."""
        quickest = np.array(self.duration)
        for via in range(len(self.stops)):
            quickest = np.minimum(quickest, quickest[:, [via]] + quickest[[via], :])
        return quickest.tolist()

    def _carriers(self, r: int) -> list[int]:
        allowed = self.instance.requests[r].vehicles
        return [
            k
            for k, vehicle in enumerate(self.vehicles)
            if (allowed is None or vehicle.id in allowed) and self._may_fit(k, self.stops_of[r])
        ]

    def _usable_arcs(self) -> Iterator[tuple[Arc, int]]:
        """An arc stays for a vehicle that could drive it while serving just the requests at its two ends."""
        for r, carriers in enumerate(self.carriers):
            for k in carriers:
                own = self.stops_of[r]
                yield from ((arc, k) for arc in self.legs(k, own) if self._may_fit(k, own, arc))
        for a, b in combinations(range(len(self.stops_of)), 2):
            shared = [k for k in self.carriers[a] if k in self.carriers[b]]
            for order in _interleavings(self.stops_of[a], self.stops_of[b]):
                able = [k for k in shared if self._may_fit(k, order)]
                yield from ((arc, k) for arc in pairwise(order) for k in able if self._may_fit(k, order, arc))

    def _may_fit(self, k: int, stops: Sequence[int], arc: Arc | None = None) -> bool:
        """False only if no route of vehicle `k` holds `stops` in this order, and drives `arc` with nothing between."""
        path = self.legs(k, stops)
        legs = [self.duration[i][j] if (i, j) == arc else self.quickest[i][j] for i, j in path]
        return self._fits(k, stops, legs)

    def _fits(self, k: int, stops: Sequence[int], legs: Sequence[float]) -> bool:
        vehicle = self.vehicles[k]
        clock = vehicle.shift[0]
        load = peak = sum(self.stops[i].preloaded for i in stops)
        for i, leg in zip(stops, legs, strict=False):
            node = self.stops[i]
            clock = max(clock + leg / vehicle.speed, node.stop.window[0])
            if clock > node.stop.window[1] + TOLERANCE:
                return False
            clock += node.stop.service
            load += node.change
            peak = max(peak, load)
        in_time = clock + legs[-1] / vehicle.speed <= vehicle.shift[1] + TOLERANCE
        return in_time and peak <= vehicle.capacity + TOLERANCE


def _interleavings(first: Sequence[int], second: Sequence[int]) -> Iterator[list[int]]:
    """Every merge of two sequences that keeps the order of each."""
    length = len(first) + len(second)
    for positions in combinations(range(length), len(first)):
        from_first, from_second = iter(first), iter(second)
        yield [next(from_first if position in positions else from_second) for position in range(length)]
