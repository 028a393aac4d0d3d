"""Education: improving a child by ruin and recreate under annealing."""

from math import log

from gga.kernel import work
from gga.kernel.chance import below, happens, share_spent, uniform
from gga.kernel.claim import claim
from gga.kernel.columns import pool_route
from gga.kernel.native.jit import inline, kernel
from gga.kernel.operators import Group, Leap, Move
from gga.kernel.plans import BEST, fitness, keep_if_best, plan_hash
from gga.kernel.prizes import retry_near, venture
from gga.kernel.rollback import begin, commit, roll_back
from gga.kernel.routes import dissolve
from gga.kernel.rules.tandem import may_need_tandems, start_tandem
from gga.kernel.state import NONE, Search
from gga.kernel.strings import line_up, recreate, remove_strings
from gga.kernel.trade import trade_at_random, trade_down

BATCH = 8
"""Steps at one temperature."""

POOLED_WITHIN = 0.04
"""Routes are pooled from plans that are at most this share less fit than the best."""

RETRIED = 6
"""How many of the unserved requests a step tries again, so that it stays quick when the fleet is too small."""

LONGEST_CLOSED = 40
"""The most stops of a route that a step closes."""

TANDEMS = 0.1
"""Chance that a step tries to start a route with two requests, where they may need each other."""

LEAPING, LEAPS_SHARE, LEAPS_SHARE_WITH_PRIZES = 0.2, 0.05, 0.15
"""The chance that a step is a leap, as long as leaps have had less than their share of the work."""

OUTWEIGHED = 10.0
"""A temperature's unit counts at most this many times the cost of driving, however high the fixed costs are."""


@inline
def _temperature(search: Search, start: float, spent: float) -> float:
    """Falls geometrically from `start` to the end temperature, both in units of the best plan's cost per stop."""
    best = search.plans.summary[BEST]
    stops = max(1, len(search.problem.stops) - 2 * best.unserved)
    cost = abs(best.cost - best.forgone)
    scale, driving = cost / stops, cost - best.fixed
    if 1e-9 * cost < driving and (search.problem.uneven_fleet or driving < cost / OUTWEIGHED):
        # Routes would never cool in units of the fixed costs, so the unit falls to the cost of driving.
        scale = min(cost, OUTWEIGHED * driving) ** (1 - spent) * driving**spent / stops
    return scale * start ** (1 - spent) * search.settings.end_temperature**spent + 1e-12


@kernel
def count_move(search: Search, move: int, success: bool) -> None:
    search.uses[Group.move.value, move] += 1
    search.successes[Group.move.value, move] += success


@inline
def _retry_some(search: Search) -> int:
    """Move a few random unserved requests to the end of the pending list, and return where they begin."""
    pending, waiting = search.routes.pending, search.routes.waiting
    first = max(0, waiting - RETRIED)
    if first > 0:
        for i in range(waiting - 1, first - 1, -1):
            j = below(search, i + 1)
            pending[i], pending[j] = pending[j], pending[i]
    return first


@kernel
def _step(search: Search, centre: int, heat: float) -> bool:
    """Ruin around a stop and recreate, and say whether annealing at this temperature keeps the result."""
    problem, routes, settings, backup = search.problem, search.routes, search.settings, search.backup
    before, mixed = fitness(search), len(problem.kinds) > 1
    threshold = before - heat * log(1 - uniform(search))
    begin(search)
    first = retry_near(search, centre, RETRIED) if problem.has_prizes and happens(search, 0.8) else _retry_some(search)
    move, slot = Move.strings, routes.slot_of[centre >> 1]
    if slot != NONE and routes.table[slot].size <= LONGEST_CLOSED and happens(search, settings.close_rate):
        move = Move.close_route
        dissolve(search, slot)
    remove_strings(search, centre)
    if mixed and backup.touched > 0 and happens(search, settings.trade_rate):
        move = Move.trade
        trade_at_random(search, backup.slots[below(search, backup.touched)])
    if may_need_tandems(search) and happens(search, TANDEMS) and start_tandem(search):
        first = max(0, first - 2)

    accepted = recreate(search, line_up(search, first), threshold)
    if not accepted:
        roll_back(search)
        count_move(search, move, False)
        return False
    if mixed and settings.trade_rate > 0:
        for i in range(backup.touched):
            trade_down(search, backup.slots[i])
    after = fitness(search)
    if (
        len(search.columns.table) > 0
        and after != before
        and after < search.plans.summary[BEST].fitness * (1 + POOLED_WITHIN)
    ):
        for i in range(backup.touched):
            pool_route(search, backup.slots[i], after)
    commit(search)
    count_move(search, move, after < before - 1e-9)
    return True


@kernel
def _leap(search: Search, centre: int, heat: float) -> bool:
    """A large step in the place of a usual one: a venture on prizes, or the claim of a vehicle."""
    problem, started = search.problem, search.work
    ventures = problem.has_prizes and not (problem.uneven_fleet and happens(search, 0.3))
    before, first = fitness(search), max(0, search.routes.waiting - RETRIED)
    threshold = before - heat * log(1 - uniform(search))
    begin(search)
    if ventures:
        venture(search, centre)
        accepted = fitness(search) < threshold
    else:
        accepted = claim(search) != 0 and recreate(search, line_up(search, first), threshold) != 0
    if accepted:
        commit(search)
    else:
        roll_back(search)
    option = Leap.venture.value if ventures else Leap.claim.value
    search.uses[Group.leap.value, option] += 1
    search.successes[Group.leap.value, option] += fitness(search) < before - 1e-9
    search.leapt += search.work - started
    return accepted


@inline
def _step_or_leap(search: Search, centre: int, heat: float) -> bool:
    problem = search.problem
    if problem.has_prizes or problem.uneven_fleet:
        search.work += 3 * work.COPY * search.routes.waiting  # the fitness is summed over the unserved, who may be many
        share = LEAPS_SHARE_WITH_PRIZES if problem.has_prizes else LEAPS_SHARE
        if search.leapt <= share * search.work and happens(search, LEAPING):
            return _leap(search, centre, heat) != 0
    return _step(search, centre, heat) != 0


@kernel
def _take_steps(search: Search, steps: int, heat: float, focused: int) -> None:
    """Around the first `focused` requests of `focus`, or anywhere if that is 0."""
    stops = len(search.problem.stops)
    search.blink = search.settings.blink_rate
    for _ in range(steps):
        centre = 2 * search.focus[below(search, focused)] + below(search, 2) if focused else below(search, stops)
        accepted = _step_or_leap(search, centre, heat)
        # Storing a plan costs as much as the instance is large, so on a large one not every new best is stored.
        if accepted and search.work - search.stored > 4 * work.COPY * stops and keep_if_best(search):
            search.stored = search.work
    search.blink = 0.0


@kernel
def educate(search: Search) -> None:
    """A short anneal of a child, around the routes that crossover and mutation have changed."""
    routes, steps, focused = search.routes, search.settings.education_steps, 0
    for request in range(len(routes.slot_of)):
        if routes.slot_of[request] != NONE and routes.table[routes.slot_of[request]].hash == 0:
            search.focus[focused] = request
            focused += 1
    search.work += work.CELL * len(routes.slot_of)
    keep_if_best(search)
    plan_hash(search)  # scans are remembered by the hashes of the routes
    for done in range(0, steps, BATCH):
        if search.work < search.deadline:
            heat = _temperature(search, search.settings.child_temperature, done / steps)
            _take_steps(search, min(BATCH, steps - done), heat, focused)


@kernel
def anneal(search: Search, start: float) -> None:
    """A founder's long anneal, until the pause. The temperature follows the share of its budget that is spent."""
    plan_hash(search)
    while search.work < search.pause:
        _take_steps(search, BATCH, _temperature(search, start, share_spent(search)), 0)
    keep_if_best(search)
