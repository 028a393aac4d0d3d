"""The matrices as kernels read them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from gga.kernel.native.struct import Array
from gga.kernel.state import NO_ROAD
from gga.model.instance import Instance
from gga.model.travel import matrices

T = TypeVar("T")

NEIGHBOURS = 128
_BLOCK = 256  # rows of a matrix that are worked on at once
_SAMPLE = 126  # places among which shortcuts are looked for


@dataclass(frozen=True)
class Legs:
    """The fields of the same names in `Problem`. A missing leg is `NO_ROAD` long, and is never the longest."""

    index: dict[str | None, int]
    """Each location's row. None, an open start or end, is a further one that is 0 from all."""
    distance: Array
    time: Array
    distance_back: Array
    time_back: Array
    shortcut: float
    time_shortcut: float
    longest: float
    longest_time: float
    metric: bool
    """Whether the triangle inequality is known to hold."""


def build_legs(instance: Instance) -> Legs:
    """For a valid instance, whose own matrices are left as they are."""
    index: dict[str | None, int] = {place.id: i for i, place in enumerate(instance.locations)}
    distance, time = matrices(instance)
    longest, longest_time = _for_both(lambda matrix: float(matrix.max(initial=0)), distance, time)
    complete = longest < math.inf
    if not complete:
        roads = np.isfinite(distance)
        longest, longest_time = _for_both(lambda matrix: float(matrix.max(initial=0, where=roads)), distance, time)
        distance, time = _for_both(lambda matrix: np.where(roads, matrix, NO_ROAD), distance, time)
    given = instance.distances is not None or instance.durations is not None
    shortcut, time_shortcut = _for_both(_shortcut, distance, time) if given else (0.0, 0.0)
    if any(None in (vehicle.start, vehicle.end) for vehicle in instance.vehicles):
        index[None] = len(index)
        distance, time = _for_both(lambda matrix: np.pad(matrix, (0, 1)), distance, time)
    distance, time = _for_both(lambda matrix: np.require(matrix, np.float64, "C"), distance, time)
    distance_back, time_back = _for_both(_transposed, distance, time) if given else (distance, time)
    metric = not given or (complete and shortcut == time_shortcut == 0 and len(distance) <= _SAMPLE)
    longest = longest or 1.0
    return Legs(index, distance, time, distance_back, time_back, shortcut, time_shortcut, longest, longest_time, metric)


def _for_both(function: Callable[[Array], T], distance: Array, time: Array) -> tuple[T, T]:
    """Works once where one matrix serves as both."""
    result = function(distance)
    return result, result if time is distance else function(time)


def _transposed(matrix: Array) -> Array:
    return matrix if np.array_equal(matrix, matrix.T) else np.ascontiguousarray(matrix.T)


def _shortcut(matrix: Array) -> float:
    """The most that going by way of a third place saves on a road.

    A large matrix is sampled. Too low a figure can only hide a position from the search, never admit a wrong one.
    """
    size = len(matrix)
    sample = np.linspace(0, size - 1, min(size, _SAMPLE)).astype(int)
    part = matrix[np.ix_(sample, sample)]
    direct = np.where(part < NO_ROAD, part, 0.0)
    saving = max((float((direct - part[:, via, None] - part[via]).max()) for via in range(len(part))), default=0.0)
    return saving if saving > 1e-9 else 0.0


def nearest_stops(locations: Array, distance: Array) -> Array:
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
