"""The construction and the genetic operators of Cheung et al. (2007).

Their chromosome gives each request a route's number, which here is the route's place in the plan.
"""

from math import inf

from numpy import int64

from gga.kernel import work
from gga.kernel.chance import below, happens, share_spent, shuffle
from gga.kernel.insertion import is_free, scan_fleet, scan_route
from gga.kernel.native.jit import inline, kernel
from gga.kernel.papers.refinement import keep_if_fitter, refine, refine_route
from gga.kernel.plans import fitness, list_carriers, load, store
from gga.kernel.repair import insert_in_order
from gga.kernel.rollback import begin, roll_back
from gga.kernel.routes import dissolve, make_room, place, refresh, sweep, tidy, touch, unlist
from gga.kernel.state import NONE, Search
from gga.kernel.visits import set_stop

FEW_REQUESTS = 3
"""A route with no more than these is eliminated if that saves cost."""


@kernel
def _remoteness(search: Search, stop: int) -> float:
    """From the nearest depot."""
    problem, nearest = search.problem, inf
    for k in range(len(problem.kinds)):
        nearest = min(nearest, problem.distance[problem.kinds[k].start, problem.stops[stop].location])
    search.work += work.CELL * len(problem.kinds)
    return nearest


@kernel
def _plant_seeds(search: Search) -> None:
    """A route for each of some random stops that lie far from the depot (α) and apart from one another (β)."""
    problem, routes, settings, seeds = search.problem, search.routes, search.settings, search.items
    farthest, vehicles, planted = 0.0, 0, 0
    for stop in range(len(problem.stops)):
        farthest = max(farthest, _remoteness(search, stop))
    for k in range(len(problem.kinds)):
        vehicles += routes.free[k]
    for i in range(routes.waiting):
        request = routes.pending[i]
        stop = 2 * request + below(search, 2)
        here = problem.stops[stop].location
        fit = (
            planted < settings.seed_share * vehicles and _remoteness(search, stop) >= settings.seed_distance * farthest
        )
        for j in range(planted):
            fit = fit and problem.distance[seeds[j], here] >= settings.seed_spacing * farthest
        if fit and scan_fleet(search, request, inf) < inf:
            place(search, request)
            seeds[planted] = here
            planted += 1
    unlist(search)


@kernel
def _splice(search: Search, guest: int, host: int, position: int) -> bool:
    """Put one route's stops into another after a position, as a step that is left open. Says if that is feasible."""
    routes, problem = search.routes, search.problem
    visits, source, target = routes.visits, routes.table[guest], routes.table[host]
    begin(search)
    touch(search, host)
    make_room(search, host, target.size + source.size)
    for i in range(target.first + target.size, target.first + position, -1):
        visits[i + source.size] = visits[i]
    allowed = True
    for k in range(1, source.size + 1):
        stop = visits[source.first + k].stop
        set_stop(search, target.first + position + k, stop)
        routes.slot_of[stop >> 1] = host
        allowed &= problem.allowed[problem.requests[stop >> 1].group, target.kind] != 0
    target.size += source.size
    tidy(search, guest)
    return refresh(search, host) == NONE and allowed


@kernel
def _merge_short_routes(search: Search) -> bool:
    """Join the two routes under a quarter of the mean length that save most. Says whether any did."""
    routes, stops = search.routes, 0
    for i in range(routes.count):
        stops += routes.table[routes.order[i]].size
    before = best = fitness(search)
    guest = host = position = NONE
    for i in range(routes.count):
        for j in range(routes.count):
            one, other = routes.order[i], routes.order[j]
            if i != j and 4 * routes.count * max(routes.table[one].size, routes.table[other].size) < stops:
                for gap in range(routes.table[other].size + 1):
                    if _splice(search, one, other, gap) and fitness(search) < best:
                        guest, host, position, best = one, other, gap, fitness(search)
                    roll_back(search)
    return guest != NONE and _splice(search, guest, host, position) != 0 and keep_if_fitter(search, before) != 0


@kernel
def construct_from_seeds(search: Search) -> None:
    routes = search.routes
    _plant_seeds(search)
    insert_in_order(search)
    while search.work < search.deadline and _merge_short_routes(search):
        pass
    for i in range(routes.count - 1, -1, -1):
        if (
            search.work < search.deadline
            and i < routes.count
            and routes.table[routes.order[i]].requests <= FEW_REQUESTS
        ):
            before = fitness(search)
            begin(search)
            dissolve(search, routes.order[i])
            insert_in_order(search)
            keep_if_fitter(search, before)
    refine(search)


@kernel
def _read_genes(search: Search, row: int) -> None:
    """Put each request's route number in a stored plan, or NONE, into `places`."""
    list_carriers(search, row, search.places)
    search.work += work.CELL * len(search.problem.stops)


@kernel
def _build_route(search: Search, number: int, kind: int) -> int:
    """Route the pending requests of this number, from the farthest as seed. Returns the slot, or NONE."""
    routes, problem = search.routes, search.problem
    seed, farthest = NONE, -1.0
    for i in range(routes.waiting):
        request = routes.pending[i]
        if search.places[request] == number:
            distance = max(_remoteness(search, 2 * request), _remoteness(search, 2 * request + 1))
            if distance > farthest and scan_fleet(search, request, inf) < inf:
                seed, farthest = request, distance
    if seed == NONE:
        return NONE
    if kind != NONE and problem.alone[seed, kind] < inf and is_free(search, kind):
        search.found_kind = kind
    slot = place(search, seed)
    for i in range(routes.waiting):
        request = routes.pending[i]
        if request != seed and search.places[request] == number and scan_route(search, request, slot, inf) < inf:
            place(search, request)
    unlist(search)
    refine_route(search, slot)
    return slot


@inline
def _set_gene(search: Search, request: int, number: int) -> None:
    """`keys` marks the routes that have to be built again."""
    for changed in (int64(search.places[request]), number):
        if changed != NONE:
            search.keys[changed] = 1.0
    search.places[request] = number


@kernel
def _decode(search: Search, numbers: int) -> None:
    """Build the marked routes again. A request that does not fit its route stays unserved, and is penalised."""
    routes = search.routes
    count = routes.count
    for number in range(count):
        if search.keys[number]:
            dissolve(search, routes.order[number])
    shuffle(search, routes.pending, 0, routes.waiting)
    for number in range(numbers):
        kind = routes.table[routes.order[number]].kind if number < count else NONE
        if search.keys[number] and _build_route(search, number, kind) != NONE and number < count:
            last = routes.count - 1  # the new route takes the old one's number, whose slot is freed
            routes.order[number], routes.order[last] = routes.order[last], routes.order[number]
            routes.count = last
    sweep(search)


@kernel
def uniform_crossover(search: Search, donor: int, receiver: int) -> None:
    """The receiver takes the donor's genes at a random set of requests, the same set for both children of a pair."""
    plans, theirs = search.plans, search.values
    load(search, receiver)
    _read_genes(search, donor)
    requests, numbers = len(search.places), max(plans.summary[donor].routes, search.routes.count)
    for request in range(requests):
        theirs[request], search.items[request] = search.places[request], request
    _read_genes(search, receiver)
    for number in range(numbers):
        search.keys[number] = 0.0
    state, search.random = search.random, plans.pair_random
    shuffle(search, search.items, 0, requests)
    entries, differing = 1 + below(search, requests), 0
    search.random = state
    for i in range(entries):
        request = search.items[i]
        if theirs[request] != search.places[request]:
            _set_gene(search, request, int(theirs[request]))
            differing += 1
    if differing >= 2:
        _decode(search, numbers)


@kernel
def uniform_mutation(search: Search) -> None:
    """Each request moves to a random route at a rate that falls over the budget. Kept only if the plan is fitter."""
    plans, settings, spent = search.plans, search.settings, share_spent(search)
    row = plans.rows[plans.size + plans.children]  # where the child will be stored
    store(search, row)
    _read_genes(search, row)
    numbers, rate = search.routes.count, settings.gene_rate_start * (1 - spent) + settings.gene_rate_end * spent
    for number in range(numbers):
        search.keys[number] = 0.0
    for request in range(len(search.places)):
        if happens(search, rate):
            _set_gene(search, request, below(search, numbers))
    _decode(search, numbers)
    if fitness(search) >= plans.summary[row].fitness:
        load(search, row)
