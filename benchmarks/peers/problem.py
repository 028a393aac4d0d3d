"""An instance in the whole numbers that the peers take."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gga.model.instance import Instance, Stop, Window
from gga.model.plan import Action, Objective, Outline
from gga.model.rules import refuse_rules
from gga.model.travel import matrices

SCALE = 1000
VEHICLE_PENALTY = 10_000
"""Added to every fixed cost under the objective `fleet`."""
NEVER = 2**31 - 1


@dataclass(frozen=True)
class Task:
    node: int
    window: tuple[int, int]
    service: int


@dataclass(frozen=True)
class Shipment:
    pickup: Task
    delivery: Task
    quantity: int


@dataclass(frozen=True)
class Kind:
    """`count` vehicles. `profile` picks their matrices of costs and durations."""

    count: int
    start: int
    end: int
    capacity: int
    fixed_cost: int
    shift: tuple[int, int]
    profile: int


class IntegerProblem:
    """Times and loads are rounded to the safe side, so that what is feasible here is feasible in the instance.

    The nodes are the depots, then each request's pickup and delivery.
    """

    def __init__(self, instance: Instance, objective: Objective) -> None:
        refuse_rules(instance, "the peers' adapters")
        if any(r.pickup is None or r.vehicles is not None for r in instance.requests) or any(
            v.end is None or v.under_way for v in instance.vehicles
        ):
            raise ValueError(f"{instance.name}: the adapters take only paired requests and closed, unrestricted routes")
        self.instance = instance
        self.objective = objective
        places = list(dict.fromkeys(place for vehicle in instance.vehicles for place in (vehicle.start, vehicle.end)))
        self.depots = len(places)

        def task(stop: Stop) -> Task:
            places.append(stop.location)
            return Task(len(places) - 1, _window(stop.window), _up(stop.service))

        self.shipments = [Shipment(task(r.pickup), task(r.delivery), _up(r.quantity)) for r in instance.requests]
        self.nodes = len(places)
        profiles = list(dict.fromkeys((vehicle.speed, vehicle.cost_per_distance) for vehicle in instance.vehicles))
        self.kinds = [
            Kind(
                count=min(vehicle.count, len(instance.requests)),
                start=places.index(vehicle.start),
                end=places.index(vehicle.end),
                capacity=_down(vehicle.capacity),
                fixed_cost=round(SCALE * (vehicle.fixed_cost + VEHICLE_PENALTY * (objective == "fleet"))),
                shift=_window(vehicle.shift),
                profile=profiles.index((vehicle.speed, vehicle.cost_per_distance)),
            )
            for vehicle in instance.vehicles
        ]
        index = {location.id: i for i, location in enumerate(instance.locations)}
        rows = [index[place] for place in places]
        distance, duration = (matrix[np.ix_(rows, rows)] for matrix in matrices(instance))
        self.costs: list[NDArray] = [np.rint(SCALE * rate * distance).astype(np.int64) for _, rate in profiles]
        self.durations: list[NDArray] = [np.ceil(SCALE * duration / speed).astype(np.int64) for speed, _ in profiles]

    def outline(self, routes: Iterable[tuple[int, Iterable[int]]]) -> Outline:
        """From each route's kind of vehicle and its nodes, the depots left out."""

        def stop(node: int) -> tuple[str, Action]:
            request, is_delivery = divmod(node - self.depots, 2)
            return self.instance.requests[request].id, "delivery" if is_delivery else "pickup"

        return [(self.instance.vehicles[kind].id, [stop(node) for node in nodes]) for kind, nodes in routes]


def _up(value: float) -> int:
    return math.ceil(round(SCALE * value, 6))


def _down(value: float) -> int:
    return math.floor(min(round(SCALE * value, 6), NEVER))


def _window(window: Window) -> tuple[int, int]:
    return _up(window[0]), _down(window[1])
