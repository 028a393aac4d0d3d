"""What an instance is like, in a few numbers that do not depend on its units of time, distance or load."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from gga.model.instance import Amount, Instance, Stop
from gga.model.travel import matrices

SAMPLE = 400
"""Distances are measured among at most this many places, so a large instance needs no full matrix."""

NEIGHBOURHOOD = 0.04
"""The share of all places that count as a place's neighbours."""

SMALLEST = 0.005
"""Features are compared as ratios, so none may be 0."""


@dataclass(frozen=True)
class Feature:
    """`drift` is how much its logarithm is taken to vary within a class, beyond what the class's instances show.

    On a day of `sampled` requests, chance adds as much again.
    """

    label: str
    drift: float
    sampled: int = 0


FEATURES = {
    "requests": Feature("requests", drift=0.45),
    "depots": Feature("depots", drift=0.12),
    "window": Feature("window width / day", drift=0.2, sampled=10),
    "load": Feature("quantity / capacity", drift=0.2, sampled=10),
    "travel": Feature("travel time / day", drift=0.3, sampled=10),
    "spacing": Feature("distance to neighbours / mean distance", drift=0.12, sampled=30),
    "unevenness": Feature("unevenness of density", drift=0.1, sampled=30),
}


def measure(instance: Instance) -> dict[str, float]:
    """Every feature's value, above 0; nothing for an instance without requests or vehicles."""
    vehicles = instance.vehicles
    if not instance.requests or not any(vehicle.count for vehicle in vehicles):
        return {}
    stops = [stop for request in instance.requests for stop in (request.pickup, request.delivery) if stop]
    counts = [vehicle.count for vehicle in vehicles]
    speed = float(np.average([vehicle.speed for vehicle in vehicles], weights=counts))
    distance, duration = _travel_among(instance, stops)
    day, window = _day_and_window(stops)
    spacing, unevenness = _density(distance)
    values = {
        "requests": len(instance.requests),
        "depots": len({vehicle.start for vehicle in vehicles}),
        "window": window,
        "load": _load(instance),
        "travel": _ratio(float(duration.mean()) / speed, day),
        "spacing": spacing,
        "unevenness": unevenness,
    }
    return {name: max(float(value), SMALLEST) for name, value in values.items()}


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole > 0 else 0.0


def _load(instance: Instance) -> float:
    """The mean quantity over the mean capacity. Of named amounts, the one that fills vehicles first counts."""
    quantities = [_by_name(request.quantity) for request in instance.requests]
    capacities = [_by_name(vehicle.capacity) for vehicle in instance.vehicles]
    shares = []
    for name in {name for capacity in capacities for name in capacity}:
        limits = np.array([capacity.get(name, math.inf) for capacity in capacities])
        counts = np.array([vehicle.count for vehicle in instance.vehicles]) * np.isfinite(limits)
        if counts.any():
            capacity = np.average(np.where(counts, limits, 0.0), weights=counts)
            quantity = np.mean([quantity.get(name, 0.0) for quantity in quantities])
            shares.append(_ratio(float(quantity), float(capacity)))
    return max(shares, default=0.0)


def _by_name(amount: Amount) -> Mapping[str, float]:
    return amount if isinstance(amount, Mapping) else {"": amount}


def _day_and_window(stops: list[Stop]) -> tuple[float, float]:
    """The time that the windows span, and the mean share of it for which a stop is open."""
    opens, closes = np.array([stop.span for stop in stops]).T
    ends = closes[np.isfinite(closes)]
    if not ends.size:
        return math.inf, 1.0
    # A window that opens at 0 was often just left open, and 0 lies decades before times in Unix seconds.
    first = min(opens[opens != 0].min(initial=math.inf), ends.min())
    day = float(ends.max() - first)
    if day <= 0:
        return math.inf, 1.0
    windows = np.array([window for stop in stops for window in stop.all_windows]).clip(first, ends.max())
    widths = windows[:, 1] - windows[:, 0]
    return day, float(widths.sum()) / len(stops) / day


def _travel_among(instance: Instance, stops: list[Stop]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The distances and durations among a sample of the places that have a stop."""
    visited = {stop.location for stop in stops}
    rows = np.array([row for row, location in enumerate(instance.locations) if location.id in visited])
    rows = np.random.default_rng(0).permutation(rows)[:SAMPLE]
    distances, durations = (
        None if matrix is None else matrix[np.ix_(rows, rows)] for matrix in (instance.distances, instance.durations)
    )
    locations = tuple(instance.locations[row] for row in rows)
    # Stored exports were measured with the diagonal as it is given, and a new day must compare with them.
    sample = replace(instance, locations=locations, distances=distances, durations=durations, keep_diagonal=True)
    distance, duration = matrices(sample)
    return _with_every_road(distance), _with_every_road(duration)


def _with_every_road(matrix: NDArray[np.float64]) -> NDArray[np.float64]:
    """A missing road counts as the longest that there is."""
    exists = np.isfinite(matrix)
    return np.where(exists, matrix, matrix[exists].max(initial=0.0))


def _density(distance: NDArray[np.float64]) -> tuple[float, float]:
    """How far a place is from its neighbours (short in clusters), and by what factor that varies (much in a mix)."""
    places = len(distance)
    if places < 3 or distance.mean() <= 0:
        return 1.0, 1.0
    neighbours = max(2, round(NEIGHBOURHOOD * places))
    reach = np.partition(distance, neighbours, axis=1)[:, neighbours] / distance.mean()
    logs = np.log(reach.clip(min=SMALLEST))
    return math.exp(logs.mean()), math.exp(logs.std())
