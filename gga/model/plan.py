"""A plan: routes with their schedules, and what was left unserved."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

Action = Literal["pickup", "delivery"]
Objective = Literal["cost", "fleet"]

Outline = Sequence[tuple[str, Sequence[tuple[str, Action]]]]
"""A plan without times or costs: per route, the vehicle's id and its (request id, action) in order."""


@dataclass(frozen=True)
class Visit:
    """A stop as planned: when service starts, and the load after it."""

    request: str
    action: Action
    location: str
    start: float
    load: float


@dataclass(frozen=True)
class Route:
    vehicle: str
    distance: float
    cost: float
    stops: tuple[Visit, ...]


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
