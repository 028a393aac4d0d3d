"""Mutations. Each removes requests from the plan in hand, for a repair to put back."""

from gga.kernel import work
from gga.kernel.chance import below, choose, happens, share_spent, spin, uniform
from gga.kernel.native.jit import call_at, inline, kernel
from gga.kernel.operators import Group, RequestMutation, VehicleMutation
from gga.kernel.ranking import select
from gga.kernel.routes import dissolve, remove
from gga.kernel.state import NONE, Search

MOST_REMOVED = 60
"""A repair's cost grows with the square of the requests removed."""


@kernel
def _remove_vehicle(search: Search, option: int) -> None:
    routes, weights = search.routes, search.values
    fewest = len(routes.slot_of)
    for i in range(routes.count):
        fewest = min(fewest, routes.table[routes.order[i]].requests)
    for i in range(routes.count):
        route = routes.table[routes.order[i]]
        if option == VehicleMutation.cost_per_request:
            weights[i] = max(route.cost, 0.0) / route.requests
        elif option == VehicleMutation.fewest_requests:
            weights[i] = route.requests == fewest
        elif option == VehicleMutation.random_vehicle:
            weights[i] = 1.0
        else:
            weights[i] = route.requests + 1  # the genotype holds the vehicle's index and its requests
    dissolve(search, routes.order[spin(search, weights, routes.count)])


@kernel
def list_served(search: Search) -> int:
    """Put the requests that are in a route into `items`, and return their number."""
    count = 0
    for request in range(len(search.routes.slot_of)):
        if search.routes.slot_of[request] != NONE:
            search.items[count] = request
            count += 1
    search.work += work.COPY * len(search.routes.slot_of)
    return count


@inline
def _companionship(search: Search, request: int) -> float:
    """How often the elite has carried this request with those that it now rides with."""
    routes = search.routes
    route, score = routes.table[routes.slot_of[request]], 0.0
    for i in range(route.first + 1, route.first + route.size + 1):
        stop = routes.visits[i].stop
        score += search.history[request, stop >> 1] * (stop & 1)
    search.work += work.CELL * route.size
    return score


@inline
def _dissimilarity(search: Search, a: int, b: int) -> float:
    """Rüther and Rieck's (29), with each term scaled to [0, 1]."""
    problem, settings = search.problem, search.settings
    distance = opening = closing = 0.0
    for end in range(2):
        one, other = problem.stops[2 * a + end], problem.stops[2 * b + end]
        distance += problem.distance[one.location, other.location]
        opening += abs(one.opens - other.opens)
        closing += abs(min(one.closes, problem.horizon) - min(other.closes, problem.horizon))
    quantity = abs(problem.requests[a].quantity - problem.requests[b].quantity)
    search.work += work.RELATED
    return (
        settings.similarity_distance * distance / (2 * problem.longest)
        + (settings.similarity_opening * opening + settings.similarity_closing * closing) / (2 * problem.span)
        + settings.similarity_quantity * quantity / problem.heaviest
    )


@kernel
def _remove_requests(search: Search, option: int) -> None:
    served = list_served(search)
    most = min(MOST_REMOVED, served, max(2, int(search.settings.removal_share * served)))
    count, seed = 1 + below(search, most), search.items[below(search, served)]
    for i in range(served):
        if option == RequestMutation.history:
            # The small random term breaks ties, as when the memory is still empty.
            search.keys[i] = _companionship(search, search.items[i]) / search.history_gain + 1e-6 * uniform(search)
        else:
            search.keys[i] = _dissimilarity(search, seed, search.items[i])
    select(search, served, count - 1)
    for i in range(count):
        remove(search, search.items[i])


@kernel
def mutate(search: Search) -> bool:
    """Request-based mutations take over from vehicle-based ones as the budget is spent (28).

    Says whether the child is to be repaired.
    """
    if search.routes.count == 0:
        return True
    start, end, spent = search.settings.request_share_start, search.settings.request_share_end, share_spent(search)
    if not happens(search, start ** (1 - spent) * end**spent):
        _remove_vehicle(search, choose(search, Group.vehicle_mutation))
        return True
    option = choose(search, Group.request_mutation)
    if option >= RequestMutation.window_swap:
        call_at(search.paper_operators, search, Group.request_mutation.value, option)
    else:
        _remove_requests(search, option)
    return option != RequestMutation.uniform


@kernel
def age_history(search: Search) -> None:
    """Decay the memory. Raising the weight of what comes next does that without a pass over the matrix."""
    search.history_gain /= search.settings.history_decay
    if search.history_gain > 1e20:
        for a in range(search.history.shape[0]):
            for b in range(search.history.shape[1]):
                value = search.history[a, b] / search.history_gain
                search.history[a, b] = value if value > 1e-20 else 0.0
        search.work += work.COPY * search.history.size
        search.history_gain = 1.0


@kernel
def remember_pairs(search: Search, row: int) -> None:
    """Count the pairs of requests that share a vehicle in a stored plan."""
    stops, riders = search.plans.stops[row], search.places
    for index in range(search.plans.summary[row].routes):
        gene, count = search.plans.genes[row, index], 0
        for k in range(gene.begin, gene.end):
            if stops[k] & 1:
                riders[count] = stops[k] >> 1
                count += 1
        for i in range(count):
            for j in range(count):
                search.history[riders[i], riders[j]] += search.history_gain * (i != j)
        search.work += work.COPY * count * (count + 4)
