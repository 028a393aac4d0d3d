"""Education: improving a child by ruin and recreate under annealing."""

from math import log

from gga.kernel import work
from gga.kernel.chance import below, happens, share_spent, uniform
from gga.kernel.columns import pool_route
from gga.kernel.jit import inline, kernel
from gga.kernel.operators import Group, Move
from gga.kernel.plans import BEST, fitness, keep_if_best
from gga.kernel.rollback import begin, commit, roll_back
from gga.kernel.routes import dissolve
from gga.kernel.state import NONE, Search
from gga.kernel.strings import line_up, recreate, remove_strings
from gga.kernel.trade import trade_at_random, trade_down

RETRIED = 6
"""How many of the unserved requests a step tries again, so that it stays quick when the fleet is too small."""

LONGEST_CLOSED = 40
"""The most stops of a route that a step closes."""


@kernel
def temperature(search: Search) -> float:
    """Falls geometrically over the budget, in units of the best plan's cost per stop."""
    settings, best, spent = search.settings, search.plans.summary[BEST], share_spent(search)
    scale = abs(best.cost) / max(1, len(search.problem.stops) - 2 * best.unserved)
    return scale * settings.start_temperature ** (1 - spent) * settings.end_temperature**spent + 1e-12


@inline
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
def _step(search: Search, threshold: float) -> bool:
    """Ruin and recreate once, and keep the result if its fitness is below the threshold."""
    problem, routes, settings, backup = search.problem, search.routes, search.settings, search.backup
    before, mixed = fitness(search), len(problem.kinds) > 1
    begin(search)
    first, centre = _retry_some(search), below(search, len(problem.stops))
    move, slot = Move.strings, routes.slot_of[centre >> 1]
    if slot != NONE and routes.table[slot].size <= LONGEST_CLOSED and happens(search, settings.close_rate):
        move = Move.close_route
        dissolve(search, slot)
    remove_strings(search, centre)
    if mixed and backup.touched > 0 and happens(search, settings.trade_rate):
        move = Move.trade
        trade_at_random(search, backup.slots[below(search, backup.touched)])
    search.discount = uniform(search) if happens(search, settings.discount_rate) else 0.0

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
        and after < search.plans.summary[BEST].fitness * (1 + search.settings.tweak[7])
    ):
        for i in range(backup.touched):
            pool_route(search, backup.slots[i], after)
    commit(search)
    count_move(search, move, after < before - 1e-9)
    return True


@kernel
def educate(search: Search, steps: int) -> None:
    """Anneal the plan in hand at the temperature of the moment."""
    keep_if_best(search)
    search.blink = search.settings.blink_rate
    heat, checked = 0.0, 0
    for step in range(steps):
        if search.work >= search.deadline:
            break
        if step % 32 == 0:
            heat = temperature(search)
        accepted = _step(search, fitness(search) - heat * log(1 - uniform(search)))
        # Storing a plan costs as much as the instance is large, so on a large one not every new best is stored.
        if accepted and search.work - checked > 8 * work.COPY * len(search.problem.stops) and keep_if_best(search):
            checked = search.work
    search.blink = search.discount = 0.0
