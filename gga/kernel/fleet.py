"""Fleet minimisation by absence counters (Christiaens and Vanden Berghe, 2020).

A route is dissolved, and the rest are ruined and recreated until they take its requests. A step is kept if it leaves
fewer requests out, or ones that have not been out more often.
"""

from math import inf

from gga.kernel import work
from gga.kernel.chance import below, happens, uniform
from gga.kernel.insertion import scan_near
from gga.kernel.native.jit import inline, kernel
from gga.kernel.operators import Move
from gga.kernel.plans import BEST, keep_if_best, plan_hash
from gga.kernel.ranking import sort
from gga.kernel.rollback import begin, commit, roll_back
from gga.kernel.routes import dissolve, place, sweep, unlist
from gga.kernel.state import NONE, Search
from gga.kernel.steps import count_move
from gga.kernel.strings import line_up, remove_strings
from gga.kernel.trade import trade_at_random

HARDEST_FIRST = 0.9
"""Share of the steps that reinsert by absences, and not in one of the usual orders."""


@kernel
def drop_route(search: Search) -> bool:
    """Dissolve the route whose requests have been easiest to place, and allow no new one. False if none is left."""
    routes = search.routes
    chosen, least = NONE, inf
    for i in range(routes.count):
        route = routes.table[routes.order[i]]
        weight = 0.0
        for k in range(route.first + 1, route.first + route.size + 1):
            weight += 1 + search.absences[routes.visits[k].stop >> 1]
        if weight < least and search.problem.kinds[route.kind].counted:
            chosen, least = routes.order[i], weight
    search.work += work.CELL * len(search.problem.stops)
    if chosen == NONE:
        return False
    dissolve(search, chosen)
    sweep(search)
    routes.limit = routes.counted
    search.fewest_left, search.progressed = routes.waiting, search.work
    return True


@inline
def _ruin(search: Search) -> int:
    """Half the time around a request that is left out. Lines up all that are pending, and returns their number."""
    problem, routes, backup = search.problem, search.routes, search.backup
    centre = below(search, len(problem.stops))
    if routes.waiting > 0 and happens(search, 0.5):
        centre = 2 * routes.pending[below(search, routes.waiting)] + below(search, 2)
    remove_strings(search, centre)
    if len(problem.kinds) > 1 and backup.touched > 0 and happens(search, search.settings.trade_rate):
        trade_at_random(search, backup.slots[below(search, backup.touched)])
    count = line_up(search, 0)
    if happens(search, HARDEST_FIRST):
        for i in range(count):
            search.keys[i] = -search.absences[search.items[i]] * (0.5 + uniform(search))
        sort(search, count)
    return count


@kernel
def _step(search: Search) -> None:
    routes = search.routes
    waiting, absence = routes.waiting, 0
    for i in range(waiting):
        absence += search.absences[routes.pending[i]]
    begin(search)
    left_out, their_absence, accepted = 0, 0, True
    for i in range(_ruin(search)):
        request = search.items[i]
        if scan_near(search, request, inf, 0) < inf:
            place(search, request)
        else:
            left_out += 1
            their_absence += search.absences[request]
            if left_out >= waiting and their_absence > absence:
                accepted = False
                break
    if accepted:
        unlist(search)
        commit(search)
    else:
        roll_back(search)
    count_move(search, Move.fleet_step, routes.waiting < waiting)
    if routes.waiting < search.fewest_left:
        search.fewest_left, search.progressed = routes.waiting, search.work
    for i in range(routes.waiting):
        search.absences[routes.pending[i]] += 1


@kernel
def shrink_fleet(search: Search) -> bool:
    """Work on the plan in hand until the pause. False once no route is left to drop."""
    routes = search.routes
    search.blink = search.settings.blink_rate
    plan_hash(search)  # scans are remembered by the hashes of the routes
    possible = True
    while possible and search.work < search.pause:
        complete = routes.waiting <= search.plans.summary[BEST].unserved
        if complete and (keep_if_best(search) or routes.limit > routes.counted):
            possible = drop_route(search) != 0 and routes.count > 0
        else:
            _step(search)
    search.blink = 0.0
    return possible
