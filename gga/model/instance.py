"""An instance: locations, vehicles and requests."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Action = Literal["pickup", "delivery"]

Outline = Sequence[tuple[str, Sequence[tuple[str, Action]]]]
"""A plan without times or costs: per route, the vehicle's id and its (request id, action) in order."""

Window = tuple[float, float]
"""The earliest and the latest time, both of which count."""
ALWAYS: Window = (0.0, math.inf)

Amount = float | Mapping[str, float]
"""A load or a capacity: one number, or numbers by name, as in `{"kg": 1200, "pallets": 6}`."""

MAX_REQUESTS = 5_000
MAX_VEHICLES = 5_000
MAX_LOCATIONS = 2 * MAX_REQUESTS + 2 * MAX_VEHICLES
MAX_BREAKS = 16  # of one vehicle
MAX_WINDOWS = 100  # of one stop


@dataclass(frozen=True)
class Location:
    """A place, with `x`/`y`, with `lat`/`lon`, or with neither where the instance has a matrix.

    Attributes:
        id: The name by which stops and vehicles refer to it.
        x: With `y`, a point in the plane.
        y: See `x`.
        lat: With `lon`, a point on the globe, in degrees.
        lon: See `lat`.
    """

    id: str
    x: float | None = None
    y: float | None = None
    lat: float | None = None
    lon: float | None = None


@dataclass(frozen=True)
class Break:
    """A driver's rest. It may split a leg or overlap waiting, but never a service.

    It is not taken if the route leaves at or after `window[0] + duration`, or is back by `window[1]`.

    Attributes:
        window: When it may start.
        duration: How long it lasts.
    """

    window: Window
    duration: float


@dataclass(frozen=True, kw_only=True)
class Vehicle:
    """`count` identical vehicles, each of which drives one route at most.

    Attributes:
        id: The name by which requests and routes refer to it.
        start: The id of the location that it leaves. With None, a route begins at its first stop.
        end: The id of the location where it ends. With None, a route ends with its last service.
        capacity: The most on board at once. Named amounts list every name in use, with `math.inf` for no limit.
        count: How many there are.
        speed: What the durations of legs are divided by; km/h where they come from `lat` and `lon`.
        fixed_cost: Paid for a route that has stops.
        cost_per_distance: Paid per unit of distance.
        shift: The earliest time to leave, and the latest to be back.
        under_way: It leaves when its shift begins, and drives to its end even without stops.
        max_duration: The most time from leaving to being back.
        cost_per_time: Paid per unit of that time, waiting and breaks included.
        max_driving_time: The most time spent driving.
        cost_per_driving_time: Paid per unit of that time.
        max_distance: The longest route.
        max_stops: The most pickups and deliveries on a route, or None for any number.
        breaks: Taken in this order.
        skills: What it offers to requests that need them.
    """

    id: str
    start: str | None
    end: str | None
    capacity: Amount = field(hash=False)
    count: int = 1
    speed: float = 1.0
    fixed_cost: float = 0.0
    cost_per_distance: float = 1.0
    shift: Window = ALWAYS
    under_way: bool = False
    max_duration: float = math.inf
    cost_per_time: float = 0.0
    max_driving_time: float = math.inf
    cost_per_driving_time: float = 0.0
    max_distance: float = math.inf
    max_stops: int | None = None
    breaks: tuple[Break, ...] = ()
    skills: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        """Take what JSON would hold as well: None for no limit, lists, and a break as a mapping."""
        if isinstance(self.capacity, Mapping):
            _set(self, "capacity", {name: math.inf if most is None else most for name, most in self.capacity.items()})
        for limit in ("max_duration", "max_driving_time", "max_distance"):
            if getattr(self, limit) is None:
                _set(self, limit, math.inf)
        if isinstance(self.breaks, list | tuple):
            _set(self, "breaks", tuple(map(_as_break, self.breaks)))
        if isinstance(self.skills, list | set | frozenset):
            _set(self, "skills", tuple(self.skills))


@dataclass(frozen=True)
class Stop:
    """One end of a request.

    Attributes:
        location: The id of its location.
        window: When service may start. An early vehicle waits.
        service: How long service lasts.
        windows: Several windows, in place of `window`. A single one is moved to `window`.
    """

    location: str
    window: Window = ALWAYS
    service: float = 0.0
    windows: tuple[Window, ...] = ()

    def __post_init__(self) -> None:
        if self.windows == () or not isinstance(self.windows, list | tuple):
            return
        windows = tuple(tuple(window) if isinstance(window, list) else window for window in self.windows)
        if len(windows) == 1 and self.window == ALWAYS:
            _set(self, "window", windows[0])
            windows = ()
        _set(self, "windows", windows)

    @property
    def all_windows(self) -> tuple[Window, ...]:
        """Its one or several windows, the earliest first."""
        return tuple(sorted(self.windows)) if self.windows else (self.window,)

    @property
    def span(self) -> Window:
        """From the opening of its first window to the closing of its last."""
        windows = self.all_windows
        return windows[0][0], windows[-1][1]


@dataclass(frozen=True, kw_only=True)
class Request:
    """Goods to move on one vehicle.

    Attributes:
        id: The name by which plans refer to it.
        quantity: The room that it takes. Of named amounts, a name that it lacks is 0.
        delivery: Where it is unloaded. With None, it stays on board to the route's end.
        pickup: Where it is loaded. With None, it is on board from the route's start.
        vehicles: The ids of the vehicles that may carry it, or None for all.
        required: There is no plan unless it is served.
        release: When a simulated day learns of it.
        skills: Its vehicle needs all of these.
        prize: It may be left out at this price, which is then part of the plan's cost.
        priority: Plans are ranked first by the sum of the priorities that they leave unserved.
        info: Texts by name, which are carried through to the plan.
    """

    id: str
    quantity: Amount = field(hash=False)
    delivery: Stop | None = None
    pickup: Stop | None = None
    vehicles: tuple[str, ...] | None = None
    required: bool = False
    release: float = 0.0
    skills: tuple[str, ...] = ()
    prize: float | None = None
    priority: int = 0
    info: Mapping[str, str] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        if isinstance(self.skills, list | set | frozenset):
            _set(self, "skills", tuple(self.skills))

    @property
    def stops(self) -> tuple[tuple[Action, Stop], ...]:
        """Its pickup and its delivery, or the one that it has, each with its action."""
        if self.pickup is None:
            return () if self.delivery is None else (("delivery", self.delivery),)
        if self.delivery is None:
            return (("pickup", self.pickup),)
        return ("pickup", self.pickup), ("delivery", self.delivery)


@dataclass(frozen=True, kw_only=True, eq=False)
class Instance:
    """One day to plan. Nothing is checked until it is solved or written.

    Attributes:
        name: What plans and messages call it.
        locations: Every place that a stop or a vehicle names.
        vehicles: The kinds of vehicle.
        requests: What is to be moved.
        distances: A square matrix in the order of `locations`, with `math.inf` where there is no road.
        durations: The same for travel times at speed 1. Either matrix stands in for the other.
        time_origin: Set where times were given by the clock and so are minutes: the first day, as in
            `"2026-03-02"`, or `"00:00"` if no date was given.
        keep_diagonal: Charge every cell on the matrices' diagonals. Otherwise one that is larger than the rest of
            its row is a placeholder, and counts as 0.
        start_plan: Routes from which the search begins unless it is given others. They need not be legal.
    """

    name: str
    locations: tuple[Location, ...]
    vehicles: tuple[Vehicle, ...]
    requests: tuple[Request, ...]
    distances: NDArray[np.float64] | None = None
    durations: NDArray[np.float64] | None = None
    time_origin: str | None = None
    keep_diagonal: bool = False
    start_plan: Outline = ()

    @property
    def fleet(self) -> tuple[Vehicle, ...]:
        """The kinds of vehicle of which there is at least one."""
        return tuple(vehicle for vehicle in self.vehicles if vehicle.count > 0)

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
        start_plan = [(vehicle, list(stops)) for vehicle, stops in self.start_plan]
        return self.name, self.locations, self.vehicles, self.requests, self.time_origin, self.keep_diagonal, start_plan


def _same_matrix(a: NDArray[np.float64] | None, b: NDArray[np.float64] | None) -> bool:
    if a is None or b is None or a is b:
        return a is b
    return a.shape == b.shape and bool((a == b).all())


def _set(frozen: object, name: str, value: object) -> None:
    object.__setattr__(frozen, name, value)


def _as_break(given: object) -> object:
    """Whatever is neither a break nor its two keys is left for validation to refuse."""
    if isinstance(given, Mapping) and set(given) == {"window", "duration"}:
        given = Break(**given)
    if isinstance(given, Break) and isinstance(given.window, list):
        return Break(tuple(given.window), given.duration)
    return given
