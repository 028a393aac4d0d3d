"""Rating the plan in hand, storing it in a row of `Plans`, and loading it again."""

from gga.kernel import work
from gga.kernel.chance import new_stamp
from gga.kernel.native.jit import inline, kernel
from gga.kernel.routes import book, open_route, refresh, route_hash, set_stop, sweep, tidy
from gga.kernel.state import NONE, Search

BEST = 0
REQUIRED_PENALTY = 100.0
"""How many other unserved requests a required one weighs in the fitness. In the ranking it outweighs them all."""


@inline
def penalty(search: Search, request: int) -> float:
    problem = search.problem
    return problem.penalty * (REQUIRED_PENALTY if problem.requests[request].required else 1.0)


@kernel
def fitness(search: Search) -> float:
    """Rüther and Rieck's (26), plus the charge for routes where the fleet's size is the objective."""
    routes = search.routes
    value = routes.cost + search.problem.route_charge * routes.counted
    for i in range(routes.waiting):
        value += penalty(search, routes.pending[i])
    return value


@kernel
def shortfall(search: Search) -> int:
    """All that ranks before cost, as one number: required requests unserved, all unserved, and the fleet's size."""
    problem, routes = search.problem, search.routes
    required = 0
    for i in range(routes.waiting):
        required += problem.requests[routes.pending[i]].required
    base = len(problem.requests) + 1
    return (required * base + routes.waiting) * base + (routes.counted if problem.route_charge > 0 else 0)


@kernel
def plan_hash(search: Search) -> int:
    """The same for equal plans, whatever the order of their routes."""
    routes = search.routes
    total = 0
    for i in range(routes.count):
        total ^= route_hash(search, routes.order[i])
    return total


@kernel
def store(search: Search, row: int) -> None:
    routes, plan = search.routes, search.plans.summary[row]
    stops = search.plans.stops[row]
    sweep(search)
    plan.hash = plan_hash(search)
    routes.cost = search.problem.idle_cost  # summed afresh, so that rounding cannot build up
    end = 0
    for i in range(routes.count):
        route, gene = routes.table[routes.order[i]], search.plans.genes[row, i]
        for k in range(route.size):
            stops[end + k] = routes.visits[route.first + 1 + k].stop
        gene.begin, gene.end = end, end + route.size
        gene.kind, gene.cost, gene.hash = route.kind, route.cost, route.hash
        end += route.size
        routes.cost += route.cost
    plan.routes, plan.counted, plan.unserved, plan.cost = routes.count, routes.counted, routes.waiting, routes.cost
    plan.fitness, plan.shortfall = fitness(search), shortfall(search)
    search.work += work.COPY * end + work.GENE * routes.count


@kernel
def keep_if_best(search: Search) -> bool:
    best, lack = search.plans.summary[BEST], shortfall(search)
    if lack > best.shortfall or (lack == best.shortfall and search.routes.cost >= best.cost - 1e-11 * abs(best.cost)):
        return False
    store(search, BEST)
    search.plans.improved = search.plans.bred
    return True


# A plan is assembled from stored routes: `start_assembly`, `take_gene` for each, `finish_assembly`. A route that is
# already in hand is kept as it is.


@inline
def start_assembly(search: Search) -> int:
    """Returns the stamp that marks the requests taken."""
    for k in range(len(search.problem.kinds)):
        search.quota[k] = search.problem.kinds[k].count
    search.taken = 0
    return new_stamp(search)


@kernel
def take_gene(search: Search, row: int, index: int, stamp: int) -> None:
    """Add a stored route, without the requests already taken. Not if its kind has no vehicle left."""
    gene, stops = search.plans.genes[row, index], search.plans.stops[row]
    if search.quota[gene.kind] == 0:
        return
    own, lost = 0, 0
    for k in range(gene.begin, gene.end):
        request = stops[k] >> 1
        if search.marks[request] != stamp:
            search.marks[request], search.places[request] = stamp, search.taken
        own += search.places[request] == search.taken
        lost += search.places[request] != search.taken
    search.work += work.CELL * (own + lost) + work.GENE
    if own > 0:
        search.quota[gene.kind] -= 1
        part = search.parts[search.taken]
        part.row, part.gene, part.whole = row, index, lost == 0
        search.taken += 1


@kernel
def finish_assembly(search: Search, stamp: int) -> None:
    """Make the routes taken the plan in hand; all other requests become pending."""
    routes, plans = search.routes, search.plans
    for i in range(search.taken):
        part = search.parts[i]
        gene = plans.genes[part.row, part.gene]
        slot = routes.slot_of[plans.stops[part.row, gene.begin] >> 1]
        in_hand = part.whole and slot != NONE and gene.hash != 0 and routes.table[slot].hash == gene.hash
        part.slot = slot if in_hand else NONE
        if in_hand:
            routes.table[slot].seen = stamp
    for i in range(routes.count):
        route = routes.table[routes.order[i]]
        if route.seen != stamp and route.size > 0:
            book(search, route.kind, -1)
            routes.cost -= route.cost
            route.size, routes.emptied = 0, 1
    sweep(search)
    routes.waiting = 0
    for request in range(len(routes.slot_of)):
        routes.left[request] = NONE
        if search.marks[request] != stamp:
            routes.slot_of[request] = NONE
            routes.pending[routes.waiting] = request
            routes.waiting += 1
    search.work += work.COPY * len(routes.slot_of) + work.GENE * search.taken

    for i in range(search.taken):
        part = search.parts[i]
        if part.slot == NONE:
            gene, stops = plans.genes[part.row, part.gene], plans.stops[part.row]
            part.slot = open_route(search, gene.kind, gene.end - gene.begin)
            route = routes.table[part.slot]
            for k in range(gene.begin, gene.end):
                if search.places[stops[k] >> 1] == i:
                    route.size += 1
                    set_stop(search, route.first + route.size, stops[k])
                    routes.slot_of[stops[k] >> 1] = part.slot
            search.work += work.SHIFT * route.size
            if refresh(search, part.slot) != NONE:
                tidy(search, part.slot)
            elif part.whole:
                route.hash = gene.hash
    for i in range(search.taken):
        routes.order[i] = search.parts[i].slot
    sweep(search)


@kernel
def load(search: Search, row: int) -> None:
    """Take a stored plan in hand. Requests that do not fit as stored become pending."""
    stamp = start_assembly(search)
    for index in range(search.plans.summary[row].routes):
        take_gene(search, row, index, stamp)
    finish_assembly(search, stamp)
