"""A plan: routes with their schedules, and what was left unserved."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

Action = Literal["pickup", "delivery"]
Objective = Literal["cost", "fleet"]

Outline = Sequence[tuple[str, Sequence[tuple[str, Action]]]]
"""A plan without times or costs: per route, the vehicle's id and its (request id, action) in order."""


@dataclass(frozen=True)
class Via:
    """A diversion: on its way `toward` a location, the vehicle got here at `time` and left at `depart`.

    `reached` means that it got all the way there, and served nothing.
    """

    time: float
    depart: float
    toward: str
    reached: bool = False
    x: float | None = None
    y: float | None = None
    lat: float | None = None
    lon: float | None = None


@dataclass(frozen=True)
class Visit:
    """A stop as planned: when service starts, and the load after it.

    A plan as driven adds when the vehicle left for the stop, and where it was diverted on the way.
    """

    request: str
    action: Action
    location: str
    start: float
    load: float
    depart: float | None = None
    via: tuple[Via, ...] = ()


@dataclass(frozen=True)
class Homeward:
    """The leg after a route's last stop, as driven."""

    depart: float
    arrive: float
    via: tuple[Via, ...] = ()


@dataclass(frozen=True)
class Route:
    """A plan as driven adds the way `home`, and the requests whose goods were still on board at the end."""

    vehicle: str
    distance: float
    cost: float
    stops: tuple[Visit, ...]
    home: Homeward | None = None
    undelivered: tuple[str, ...] = ()


@dataclass(frozen=True)
class Unserved:
    request: str
    reason: str


@dataclass(frozen=True, kw_only=True)
class Plan:
    """`cost` holds no penalty. `search` says how the plan was found: solver, config, seed, seconds, work, …"""

    instance: str
    cost: float
    distance: float
    vehicles: int
    routes: tuple[Route, ...]
    unserved: tuple[Unserved, ...] = ()
    search: Mapping[str, Any] = field(default_factory=dict)
