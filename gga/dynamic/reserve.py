"""Time in hand under traffic.

A plan that is optimised for the travel times of the moment runs up to its deadlines, and fails at the next delay.
"""

from dataclasses import replace

from gga.dynamic.snapshot import Snapshot, served
from gga.model.instance import Request, Stop
from gga.model.plan import Action, Outline
from gga.model.schedule import build_plan

RESERVE = 0.2


def with_reserve(snapshot: Snapshot, outline: Outline, now: float) -> Snapshot:
    """Keep each stop out of the last fifth of the time left until its window closes.

    A stop that is already there may not move later.

    Args:
        snapshot: What is left of the day.
        outline: A plan that serves all its requests.
        now: The time from which the time left is counted.

    Returns:
        The snapshot with narrowed windows, `outline` in force, and every request required.
    """
    routes = build_plan(snapshot.instance, outline).routes
    starts = {(visit.request, visit.action): visit.start for route in routes for visit in route.stops}

    def narrowed(stop: Stop, key: str, action: Action) -> Stop:
        opens, closes = stop.window
        safe = now + (1 - RESERVE) * (closes - now)
        return replace(stop, window=(opens, min(closes, max(safe, starts[key, action]))))

    def cautious(request: Request) -> Request:
        pickup = request.pickup and narrowed(request.pickup, request.id, "pickup")
        return replace(request, pickup=pickup, delivery=narrowed(request.delivery, request.id, "delivery"))

    instance = replace(snapshot.instance, requests=tuple(map(cautious, snapshot.instance.requests)))
    return replace(snapshot, instance=instance).requiring(outline, served(outline))
