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
    """One day to plan. The matrices, where given, are square and in the order of `locations`."""

    name: str
    locations: tuple[Location, ...]
    vehicles: tuple[Vehicle, ...]
    requests: tuple[Request, ...]
    distances: NDArray[np.float64] | None = None
    durations: NDArray[np.float64] | None = None
