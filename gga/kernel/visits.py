"""Writing single visits of a route."""

from gga.kernel.native.jit import inline
from gga.kernel.state import Search


@inline
def set_stop(search: Search, index: int, stop: int) -> None:
    visit, given = search.routes.visits[index], search.problem.stops[stop]
    visit.stop, visit.location = stop, given.location
    visit.opens, visit.closes, visit.service = given.opens, given.closes, given.service


@inline
def link(search: Search, index: int, pace: float) -> float:
    """Set the leg from a visit to the next, and return it."""
    visits = search.routes.visits
    here, there = visits[index], visits[index + 1].location
    here.leg = search.problem.distance[here.location, there]
    here.drive = search.problem.time[here.location, there] * pace
    return here.leg
