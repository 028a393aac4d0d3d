"""An instance: locations, vehicles and requests."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Window = tuple[float, float]
ALWAYS: Window = (0.0, math.inf)

MAX_REQUESTS = 5_000
MAX_VEHICLES = 5_000
MAX_LOCATIONS = 2 * MAX_REQUESTS + 2 * MAX_VEHICLES


@dataclass(frozen=True)
class Location:
    """A place, with `x`/`y`, with `lat`/`lon`, or with neither where the instance has a matrix."""

    id: str
    x: float | None = None
    y: float | None = None
    lat: float | None = None
    lon: float | None = None


@dataclass(frozen=True, kw_only=True)
class Vehicle:
    """`count` identical vehicles. With `end=None` a route ends at its last stop."""

    id: str
    start: str
    end: str | None
    capacity: float
    count: int = 1
    speed: float = 1.0
    fixed_cost: float = 0.0
    cost_per_distance: float = 1.0
    shift: Window = ALWAYS
    under_way: bool = False


@dataclass(frozen=True)
class Stop:
    """One end of a request. The window bounds the start of service."""

    location: str
    window: Window = ALWAYS
    service: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Request:
    """Goods to move. Without a pickup they are loaded where the vehicle starts; `vehicles=None` allows all."""

    id: str
    quantity: float
    delivery: Stop
    pickup: Stop | None = None
    vehicles: tuple[str, ...] | None = None
    required: bool = False
    release: float = 0.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Instance:
    """One day to plan. The matrices, where given, are square and in the order of `locations`.

    `time_origin` is set where times were given by the clock and so are minutes: it is the first day, as in
    `"2026-03-02"`, or `"00:00"` if no date was given.
    """

    name: str
    locations: tuple[Location, ...]
    vehicles: tuple[Vehicle, ...]
    requests: tuple[Request, ...]
    distances: NDArray[np.float64] | None = None
    durations: NDArray[np.float64] | None = None
    time_origin: str | None = None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return (
            self._without_matrices() == other._without_matrices()
            and _same_matrix(self.distances, other.distances)
            and _same_matrix(self.durations, other.durations)
        )

    def __hash__(self) -> int:
        return hash((self.name, len(self.locations), len(self.requests)))

    def _without_matrices(self) -> tuple[object, ...]:
        return self.name, self.locations, self.vehicles, self.requests, self.time_origin


def _same_matrix(a: NDArray[np.float64] | None, b: NDArray[np.float64] | None) -> bool:
    if a is None or b is None or a is b:
        return a is b
    return a.shape == b.shape and bool((a == b).all())
