"""From an instance to the arrays that kernels read."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from gga.kernel.native.struct import Array
from gga.kernel.state import KIND, REQUEST, STOP, Problem
from gga.model.instance import Instance
from gga.model.plan import Objective
from gga.model.travel import matrices

TOLERANCE = 5e-7
"""On windows and capacities: half of the checker's, so that rounding cannot carry a plan past that."""

T = TypeVar("T")

NEIGHBOURS = 128
_BLOCK = 256  # rows of a matrix that are worked on at once
_SHORTCUT_CELLS = 2_000_000


def build_problem(instance: Instance, objective: Objective) -> Problem:
    """All but `alone` and `cheapest_alone`, which a kernel fills."""
    index = {place.id: i for i, place in enumerate(instance.locations)}
    distance, time = matrices(instance)
    given = instance.distances is not None or instance.durations is not None
    shortcut, time_shortcut = _for_both(_shortcut, distance, time) if given else (0.0, 0.0)
    if any(vehicle.end is None for vehicle in instance.vehicles):
        distance, time = _for_both(lambda matrix: np.pad(matrix, (0, 1)), distance, time)  # open routes end nowhere
    distance, time = _for_both(lambda matrix: np.require(matrix, np.float64, "C"), distance, time)
    back = _for_both(_transposed, distance, time) if given else (distance, time)

    kinds = _kinds(instance, index, distance)
    stops = _stops(instance, index)
    requests, allowed = _requests(instance, stops, distance, time)
    longest = float(distance.max(initial=0)) or 1.0
    dearest, highest_rate = (float(kinds[field].max(initial=0)) for field in ("fixed", "rate"))
    penalty = 4 * longest * highest_rate + dearest or 1.0  # (27), with the longest round trip bounded from above
    route_charge = penalty * max(10, len(requests) / 10) if objective == "fleet" else 0.0
    times = np.concatenate([stops["opens"], stops["closes"], kinds["closes"]])
    times = times[np.isfinite(times)]
    horizon = float(times.max(initial=0))
    return Problem(
        requests=requests,
        stops=stops,
        kinds=kinds,
        distance=distance,
        distance_back=back[0],
        time=time,
        time_back=back[1],
        allowed=allowed,
        alone=np.empty((len(requests), len(kinds))),
        neighbours=_neighbours(stops["location"], distance),
        orders=_orders(requests, stops, kinds, back[0], horizon),
        shortcut=shortcut,
        time_shortcut=time_shortcut,
        longest=longest,
        horizon=horizon,
        span=max(horizon - float(times.min(initial=horizon)), float(time.max(initial=0))) or 1.0,
        heaviest=float(requests["quantity"].max(initial=0)) or 1.0,
        highest_rate=highest_rate,
        idle_cost=float(np.dot(kinds["fixed"] - kinds["opening"], kinds["count"])),
        penalty=penalty + 2 * route_charge,
        route_charge=route_charge,
    )


def _for_both(function: Callable[[Array], T], distance: Array, time: Array) -> tuple[T, T]:
    """Works once where one matrix serves as both."""
    result = function(distance)
    return result, result if time is distance else function(time)


def _transposed(matrix: Array) -> Array:
    return matrix if np.array_equal(matrix, matrix.T) else np.ascontiguousarray(matrix.T)


def _shortcut(matrix: Array) -> float:
    """The most that going by way of a third place saves.

    A large matrix is sampled. Too low a figure can only hide a position from the search, never admit a wrong one.
    """
    size = len(matrix)
    side = max(1, min(size, round(_SHORTCUT_CELLS ** (1 / 3))))
    sample = np.linspace(0, size - 1, min(size, side)).astype(int)
    part = matrix[np.ix_(sample, sample)]
    saving = max((float((part - part[:, via, None] - part[via]).max()) for via in range(len(part))), default=0.0)
    return saving if saving > 1e-9 else 0.0


def _kinds(instance: Instance, index: dict[str, int], distance: Array) -> Array:
    rows = []
    for vehicle in instance.vehicles:
        start, end = index[vehicle.start], len(index) if vehicle.end is None else index[vehicle.end]
        idle = vehicle.cost_per_distance * distance[start, end] if vehicle.under_way else 0.0
        costs = (vehicle.cost_per_distance, vehicle.fixed_cost, vehicle.fixed_cost - idle)
        shift = (vehicle.shift[0], vehicle.shift[1] + TOLERANCE)
        fleet = (vehicle.count, not vehicle.under_way)
        rows.append((start, end, vehicle.capacity + TOLERANCE, 1 / vehicle.speed, *costs, *shift, *fleet))
    return np.array(rows, KIND)


def _stops(instance: Instance, index: dict[str, int]) -> Array:
    """A request without a pickup has its delivery in that place too, for the measures of similarity."""
    rows = [
        (index[stop.location], stop.window[0], stop.window[1] + TOLERANCE, stop.service, sign * request.quantity)
        for request in instance.requests
        for stop, sign in ((request.pickup or request.delivery, 1), (request.delivery, -1))
    ]
    return np.array(rows, STOP)


def _requests(instance: Instance, stops: Array, distance: Array, time: Array) -> tuple[Array, Array]:
    """The requests' table, and which kinds each group of them may ride on."""
    groups: dict[tuple[str, ...] | None, int] = {}
    table = np.zeros(len(instance.requests), REQUEST)
    table["quantity"] = [request.quantity for request in instance.requests]
    table["group"] = [
        groups.setdefault(None if request.vehicles is None else tuple(request.vehicles), len(groups))
        for request in instance.requests
    ]
    table["has_pickup"] = [request.pickup is not None for request in instance.requests]
    table["required"] = [request.required for request in instance.requests]
    ends = stops["location"][0::2], stops["location"][1::2]
    table["direct"], table["direct_time"] = distance[ends], time[ends]
    kind = {vehicle.id: k for k, vehicle in enumerate(instance.vehicles)}
    allowed = np.zeros((len(groups), len(kind)), np.uint8)
    for vehicles, group in groups.items():
        allowed[group, slice(None) if vehicles is None else [kind[name] for name in vehicles]] = 1
    return table, allowed


def _neighbours(locations: Array, distance: Array) -> Array:
    """The stops nearest to each stop, itself first. Ties go by a fixed rule, so that a seed repeats anywhere."""
    size = len(locations)
    count = min(size, NEIGHBOURS)
    nearest = np.empty((size, count), np.int32)
    stops = np.arange(size)
    for first in range(0, size, _BLOCK):
        rows = stops[first : first + _BLOCK, None]
        # A non-negative float sorts as its bits do. The lowest bits give way to the stop's offset from the row's.
        keys = np.abs(distance[locations[first : first + _BLOCK]].take(locations, axis=1)).view(np.int64)
        keys &= ~0xFFFF
        keys |= (stops - rows) & 0xFFFF
        keys[rows[:, 0] - first, rows[:, 0]] = 0
        if count < size:
            keys.partition(count - 1, axis=1)
        nearest[first : first + _BLOCK] = (np.sort(keys[:, :count], axis=1) + rows) & 0xFFFF
    return nearest


def _orders(requests: Array, stops: Array, kinds: Array, distance_back: Array, horizon: float) -> Array:
    """Sort keys from 0 to 1, by which string removal reinserts; an order listed twice is used twice as often."""
    opens, closes = stops["opens"].reshape(-1, 2), np.minimum(stops["closes"], horizon).reshape(-1, 2)
    depots = sorted(set(kinds["start"].tolist()))
    from_depot = distance_back[np.ix_(stops["location"], depots)].min(axis=1, initial=math.inf)
    remoteness, width = from_depot.reshape(-1, 2).sum(axis=1), (closes - opens).sum(axis=1)
    heavy = -requests["quantity"]
    keys = [heavy, heavy, -remoteness, -remoteness, remoteness, width, width, opens[:, 0], -closes[:, 1]]
    return np.array([np.sort(key).searchsorted(key) / max(1, len(key)) for key in keys])
