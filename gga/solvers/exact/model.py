"""The two-index model of Rüther and Rieck (2024), corrected. Numbers in brackets are their equations."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from gga.solvers.exact.clock import Clock
from gga.solvers.exact.highs import Program, Terms
from gga.solvers.exact.network import TOLERANCE, Arc, Network, Tour

SLACK = 1e-4
"""Added to deadlines and capacities, so that HiGHS's rounding never loses a plan that just fits."""


class Model:
    """Every plan that serves all requests is a solution. A solution is a plan but for `SLACK` and rounding.

    `drives[i, j]` is the paper's x. `carries[r][k]` says that a vehicle of kind k serves request r, and takes the
    place of the forwarded capacity and speed (9)-(12), (14)-(15). `idle[k]` counts those under way with no stops.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        self.program = program = Program()
        self.drives = {arc: program.variable(0, 1, integer=True) for arc in network.arcs}
        self.carries = [{k: program.variable(0, 1, integer=True) for k in ks} for ks in network.carriers]
        self._driven_by = {
            arc: {k: program.variable(0, 1) if len(ks) > 1 else self.drives[arc] for k in ks}
            for arc, ks in network.arcs.items()
        }
        self.idle = [
            program.variable(0, vehicle.count if vehicle.under_way else 0, integer=True) for vehicle in network.vehicles
        ]
        self._leaving: dict[int, dict[int, int]] = defaultdict(dict)
        self._entering: dict[int, dict[int, int]] = defaultdict(dict)
        for (i, j), x in self.drives.items():
            self._leaving[i][j] = self._entering[j][i] = x
        self._stops = range(len(network.stops))
        self._inner = {(i, j): x for (i, j), x in self.drives.items() if i in self._stops and j in self._stops}

        self._visit_each_stop()
        self._forward_kinds()
        self._label_routes()
        self._order_stops()
        self._keep_windows()
        self._keep_capacities()
        self.cost = self._price()
        departures = [x for start in network.starts for x in self._leaving[start].values()]
        self.vehicles = [(1.0, variable) for variable in departures + self.idle]

    def tours(self, solution: NDArray[np.float64]) -> list[Tour]:
        """The routes of a solution, those of idle vehicles under way included."""
        tours: list[Tour] = []
        for k, start in enumerate(self.network.starts):
            for node in [j for j, x in self._leaving[start].items() if solution[x] > 0.5]:
                stops = []
                while node in self._stops:
                    stops.append(node)
                    node = next(j for j, x in self._leaving[node].items() if solution[x] > 0.5)
                tours.append((k, stops))
            tours.extend((k, []) for _ in range(round(solution[self.idle[k]])))
        return tours

    def forbid(self, k: int, stops: Sequence[int]) -> None:
        """Cut off one route."""
        self.program.require(self._driven(*self.network.legs(k, stops)), high=len(stops))

    def confine_to(self, tours: Sequence[Tour]) -> None:
        """Make the arcs driven a sum of these routes. That closes most of the gap that the big Ms leave."""
        users: dict[tuple[Arc, int], list[tuple[float, int]]] = defaultdict(list)
        for k, stops in tours:
            chosen = self.program.variable(0, 1)
            for arc in self.network.legs(k, stops):
                users[arc, k].append((1, chosen))
        for arc, shares in self._driven_by.items():
            for k, share in shares.items():
                self.program.require([*users[arc, k], (-1, share)], 0, 0)

    def _visit_each_stop(self) -> None:
        require, network = self.program.require, self.network
        for i in self._stops:  # (2)-(3)
            require([(1, x) for x in self._leaving[i].values()], 1, 1)
            require([(1, x) for x in self._entering[i].values()], 1, 1)
        for k, vehicle in enumerate(network.vehicles):  # (4)-(5)
            departures = [(1, x) for x in self._leaving[network.starts[k]].values()]
            require([*departures, (1, self.idle[k])], vehicle.count if vehicle.under_way else 0, vehicle.count)
            require(departures + [(-1, x) for x in self._entering[network.ends[k]].values()], 0, 0)

    def _forward_kinds(self) -> None:
        """The kind of vehicle flows along its route, which also ties the route's end to its start."""
        require = self.program.require
        for arc, shares in self._driven_by.items():
            if len(shares) > 1:
                require([*((1, share) for share in shares.values()), (-1, self.drives[arc])], 0, 0)
        for i, node in enumerate(self.network.stops):
            for arcs in ([(i, j) for j in self._leaving[i]], [(j, i) for j in self._entering[i]]):
                for k, y in self.carries[node.request].items():
                    shares_of_kind = [(1, self._driven_by[arc][k]) for arc in arcs if k in self._driven_by[arc]]
                    require([*shares_of_kind, (-1, y)], 0, 0)

    def _label_routes(self) -> None:
        """A route's label is its first request, and a request has one label for both its stops (13)."""
        require, network = self.program.require, self.network
        last = len(self.carries) - 1
        label = [self.program.variable(0, last) for _ in self.carries]
        for r, stops in enumerate(network.stops_of):
            opens = [x for i, x in self._entering[stops[0]].items() if i in network.starts]
            require([(1, label[r]), *((-r, x) for x in opens)], low=0)  # (6)
            require([(1, label[r]), *((last - r, x) for x in opens)], high=last)  # (7)
        for i, j in sorted({(min(arc), max(arc)) for arc in self._inner}):
            a, b = network.stops[i].request, network.stops[j].request
            if a != b:  # (8), from both sides
                adjacent = _times(last, self._driven((i, j), (j, i)))
                require([(1, label[a]), (-1, label[b]), *adjacent], high=last)
                require([(1, label[b]), (-1, label[a]), *adjacent], high=last)

    def _order_stops(self) -> None:
        """Positions, since times rule out neither a cycle nor a delivery before its pickup where legs take no time."""
        count = len(self._stops)
        position = [self.program.variable(1, count) for _ in self._stops]
        for (i, j), x in self._inner.items():
            back = _times(count - 2, self._driven((j, i)))
            self.program.require([(1, position[i]), (-1, position[j]), (count, x), *back], high=count - 1)
        for stops in self.network.stops_of:
            for pickup, delivery in pairwise(stops):
                self.program.require(
                    [(1, position[delivery]), (-1, position[pickup]), *self._driven((pickup, delivery))], low=2
                )

    def _keep_windows(self) -> None:
        require, network = self.program.require, self.network
        stops, vehicles, duration = network.stops, network.vehicles, network.duration
        driving = sum(max((duration[i][j] for i in self._entering[j]), default=0.0) for j in self._stops)
        driving += max((duration[i][j] for i, j in self.drives if j in network.ends), default=0.0)
        clock = Clock(
            [node.stop.window[0] for node in stops] + [vehicle.shift[0] for vehicle in vehicles],
            busiest=driving / min(v.speed for v in vehicles) + sum(node.stop.service for node in stops),
        )
        pace = [clock.scale / vehicle.speed for vehicle in vehicles]
        service = [clock.scale * node.stop.service for node in stops]
        closes = [clock(vehicle.shift[1] + TOLERANCE) + SLACK for vehicle in vehicles]
        earliest, latest = [], []
        for i, node in enumerate(stops):
            ks = network.carriers[node.request]
            earliest.append(clock(max(node.stop.window[0], min(vehicles[k].shift[0] for k in ks))))
            latest.append(min(clock(node.stop.window[1] + TOLERANCE) + SLACK, max(closes[k] for k in ks) - service[i]))
        start = [self.program.variable(earliest[i], latest[i]) for i in self._stops]  # (20)

        def travel(i: int, length: float) -> list[tuple[float, int]]:
            return [(length * pace[k], y) for k, y in self.carries[stops[i].request].items()]

        for (i, j), x in self._inner.items():  # (19)
            leg = travel(i, duration[i][j])
            big = latest[i] + service[i] + max(time for time, _ in leg) - earliest[j]
            if big > 0:
                require([(1, start[i]), *leg, (-1, start[j]), (big, x)], high=big - service[i])
        for own in network.stops_of:  # (21)
            for i, j in pairwise(own):
                require([(1, start[i]), *travel(i, network.quickest[i][j]), (-1, start[j])], high=-service[i])
        for i in self._stops:  # (19) to and from the depots, where the vehicle is known
            delays, advances = [], []
            for k in network.carriers[stops[i].request]:
                origin, end = network.starts[k], network.ends[k]
                arrival = clock(vehicles[k].shift[0]) + pace[k] * duration[origin][i]
                deadline = closes[k] - pace[k] * duration[i][end] - service[i]
                delays += _times(min(earliest[i] - arrival, 0), self._driven((origin, i)))
                advances += _times(max(latest[i] - deadline, 0), self._driven((i, end)))
            require([(1, start[i]), *delays], low=earliest[i])
            require([(1, start[i]), *advances], high=latest[i])

    def _keep_capacities(self) -> None:
        """The load on arrival has two parts: goods picked up, known from the past, and preloaded, from the future."""
        require, network = self.program.require, self.network
        total = sum(request.quantity for request in network.instance.requests)
        if all(total <= vehicle.capacity for vehicle in network.vehicles):
            return
        unit = min(total, max(vehicle.capacity for vehicle in network.vehicles)) / 100 or 1.0
        capacity = [(min(vehicle.capacity, total) + TOLERANCE) / unit + SLACK for vehicle in network.vehicles]
        full = max(capacity)
        preloaded = [node.preloaded / unit for node in network.stops]
        change = [(node.change + node.preloaded) / unit for node in network.stops]
        picked_up = [self.program.variable(max(-change[i], 0), full - max(change[i], 0)) for i in self._stops]
        to_deliver = [self.program.variable(preloaded[i], full if network.has_preloads else 0) for i in self._stops]
        for (i, j), x in self._inner.items():  # (22)
            require([(1, picked_up[i]), (-1, picked_up[j]), (full, x)], high=full - change[i])
            if network.has_preloads:
                require([(1, to_deliver[j]), (-1, to_deliver[i]), (full, x)], high=full - preloaded[i])
        for i, node in enumerate(network.stops):  # (23)
            room = [(-capacity[k], y) for k, y in self.carries[node.request].items()]
            require([(1, picked_up[i]), (1, to_deliver[i]), *room], high=-max(change[i], 0))

    def _price(self) -> list[tuple[float, int]]:
        """(1), with each kind's own cost per distance."""
        network = self.network
        cost = [(network.cost(k, []), idle) for k, idle in enumerate(self.idle)]
        for (i, j), shares in self._driven_by.items():
            for k, share in shares.items():
                vehicle = network.vehicles[k]
                fixed = vehicle.fixed_cost if i in network.starts else 0.0
                cost.append((fixed + vehicle.cost_per_distance * network.distance[i][j], share))
        return cost

    def _driven(self, *arcs: Arc) -> list[tuple[float, int]]:
        """How many of these arcs are driven. One that is not in the network never is."""
        return [(1.0, self.drives[arc]) for arc in arcs if arc in self.drives]


def _times(factor: float, terms: Terms) -> list[tuple[float, int]]:
    return [(factor * coefficient, variable) for coefficient, variable in terms]
