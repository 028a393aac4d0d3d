"""The steps of Ropke and Pisinger's adaptive large neighbourhood search."""

from math import log

from gga.kernel import work
from gga.kernel.chance import below, choose, credit, uniform
from gga.kernel.fleet import drop_route
from gga.kernel.mutation import list_served
from gga.kernel.native.jit import inline, kernel
from gga.kernel.operators import Group, Noise, Removal, Repair
from gga.kernel.plans import BEST, fitness, keep_if_best, plan_hash
from gga.kernel.ranking import exchange, select
from gga.kernel.repair import repair
from gga.kernel.rollback import begin, commit, roll_back
from gga.kernel.routes import remove
from gga.kernel.state import Search


@inline
def _unshared_vehicles(search: Search, a: int, b: int) -> float:
    problem = search.problem
    one, other = problem.requests[a].group, problem.requests[b].group
    if one == other:
        return 0.0
    both = for_one = for_other = 0
    for k in range(len(problem.kinds)):
        for_one += problem.kinds[k].count * problem.allowed[one, k]
        for_other += problem.kinds[k].count * problem.allowed[other, k]
        both += problem.kinds[k].count * problem.allowed[one, k] * problem.allowed[other, k]
    search.work += work.CELL * len(problem.kinds)
    return 1 - both / max(1, min(for_one, for_other))


@inline
def _relatedness(search: Search, a: int, b: int) -> float:
    """Shaw's measure; `values` holds the start of service at each stop."""
    problem, settings = search.problem, search.settings
    distance = time = 0.0
    for end in range(2):
        distance += problem.distance[problem.stops[2 * a + end].location, problem.stops[2 * b + end].location]
        time += abs(search.values[2 * a + end] - search.values[2 * b + end])
    quantity = abs(problem.requests[a].quantity - problem.requests[b].quantity)
    return (
        settings.shaw_distance * distance / problem.longest
        + settings.shaw_time * time / problem.span
        + settings.shaw_quantity * quantity / problem.heaviest
        + settings.shaw_vehicles * _unshared_vehicles(search, a, b)
    )


@kernel
def _shaw_removal(search: Search, count: int) -> None:
    routes = search.routes
    for i in range(routes.count):
        route = routes.table[routes.order[i]]
        for k in range(route.first + route.size, route.first, -1):
            visit = routes.visits[k]
            search.values[visit.stop] = search.values[visit.stop & ~1] = visit.departure - visit.service
    search.work += work.CELL * len(search.problem.stops)
    served = list_served(search)
    left = served - 1  # the requests chosen gather at the end of `items`
    exchange(search, below(search, served), left)
    while served - left < count:
        anchor = search.items[left + below(search, served - left)]
        for i in range(left):
            search.keys[i] = _relatedness(search, anchor, search.items[i])
        search.work += work.RELATED * left
        rank = int(uniform(search) ** search.settings.shaw_power * left)
        select(search, left, rank)
        left -= 1
        exchange(search, rank, left)
    for i in range(left, served):
        remove(search, search.items[i])


@kernel
def _price_removals(search: Search, slot: int) -> None:
    """Put into `values` what removing each of a route's requests would save. Of time, only driving is counted."""
    problem, visits, route = search.problem, search.routes.visits, search.routes.table[slot]
    kind = problem.kinds[route.kind]
    for i in range(route.first + 1, route.first + route.size + 1):
        stop, after = visits[i].stop, visits[i + 1].location
        request = stop >> 1
        together = stop & 1 and visits[i - 1].stop == stop - 1
        origin = i - 2 if together else i - 1
        distance = driving = 0.0
        for k in range(origin, i + 1):
            distance += visits[k].leg
            driving += visits[k].drive
        saving = kind.rate * (distance - problem.distance[visits[origin].location, after])
        if problem.has_rules:
            direct = problem.time[visits[origin].location, after] * kind.pace
            saving += (kind.driving_rate + kind.wage) * (driving - direct)
        if route.requests == 1:
            saving = route.cost
        elif stop & 1 and not together and problem.requests[request].paired:
            saving += search.values[request]
        search.values[request] = saving
    search.work += work.REFRESH * route.size


@kernel
def _worst_removal(search: Search, count: int) -> None:
    routes = search.routes
    for i in range(routes.count):
        _price_removals(search, routes.order[i])
    for _ in range(count):
        served = list_served(search)
        if served == 0:
            return
        for i in range(served):
            search.keys[i] = -search.values[search.items[i]]
        request = select(search, served, int(uniform(search) ** search.settings.worst_power * served))
        remove(search, request)
        _price_removals(search, routes.left[request])


@kernel
def _random_removal(search: Search, count: int) -> None:
    served = list_served(search)
    for i in range(count):
        exchange(search, i, i + below(search, served - i))
        remove(search, search.items[i])


@inline
def _step(search: Search, fewest: int, most: int) -> None:
    settings, routes = search.settings, search.routes
    before = fitness(search)
    begin(search)
    count = min(fewest + below(search, most - fewest + 1), len(routes.slot_of) - routes.waiting)
    removal, insertion = choose(search, Group.removal), choose(search, Group.repair)
    noise = choose(search, Group.noise)
    if count > 0 and removal == Removal.shaw:
        _shaw_removal(search, count)
    elif removal == Removal.worst:
        _worst_removal(search, count)
    else:
        _random_removal(search, count)
    amplitude = settings.noise * search.problem.longest * search.problem.highest_rate
    repair(search, insertion, amplitude if noise == Noise.on else 0.0, False)

    after, score = fitness(search), 0.0
    if after <= before - search.temperature * log(1 - uniform(search)):
        commit(search)
        key = plan_hash(search)
        index = (key >> 1) & (len(search.visited) - 1)
        if keep_if_best(search):
            score = settings.score_best
        elif search.visited[index] != key:
            score = settings.score_better if after < before else settings.score_accepted
        search.visited[index] = key
    else:
        roll_back(search)
    search.scores[Group.removal.value, removal] += score
    search.scores[Group.repair.value, insertion] += score
    search.scores[Group.noise.value, noise] += score
    credit(search, after < before - 1e-9)


@kernel
def start_alns(search: Search) -> None:
    """A first plan by regret-2 insertion."""
    repair(search, Repair.regret2, 0.0, False)
    keep_if_best(search)


@kernel
def run_alns(search: Search, until: int, fewest: int, most: int, cooling: float, shrinking: bool) -> bool:
    """Take steps up to step `until` or the pause, removing `fewest` to `most` requests in each.

    While `shrinking`, a route is dissolved whenever the plan in hand is the best; False once none is left.
    """
    routes = search.routes
    while search.steps < until and search.work < search.pause:
        solved = shrinking and routes.waiting <= search.plans.summary[BEST].unserved
        if solved and not (drop_route(search) and routes.count > 0):
            return False
        _step(search, fewest, most)
        search.steps += 1
        search.temperature *= cooling
    return True
