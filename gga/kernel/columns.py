"""The pool of good routes for set partitioning."""

from gga.kernel import work
from gga.kernel.chance import scramble
from gga.kernel.native.jit import kernel
from gga.kernel.state import Search


@kernel
def pool_route(search: Search, slot: int, fitness: float) -> None:
    """Keep the cheapest order known of these requests on this kind, and the best fitness of a plan that had them."""
    columns, visits, route = search.columns, search.routes.visits, search.routes.table[slot]
    if route.size == 0:
        return
    key = scramble(-1 - route.kind)
    for i in range(route.first + 1, route.first + route.size + 1):
        key ^= scramble(1 + visits[i].stop)
    key |= 1
    search.work += work.CELL * route.size + work.REQUEST
    mask = len(columns.table) - 1
    index = (key >> 1) & mask
    while columns.table[index].key != 0 and columns.table[index].key != key:
        index = (index + 1) & mask
    column = columns.table[index]
    if column.key == 0:
        if 2 * columns.count > mask or columns.top + route.size > len(columns.stops):
            return
        column.key, column.begin, column.size, column.kind = key, columns.top, route.size, route.kind
        column.cost, column.fitness = route.cost + 1, fitness
        columns.count += 1
        columns.top += route.size
    column.fitness = min(column.fitness, fitness)
    if route.cost < column.cost:
        column.cost = route.cost
        for k in range(route.size):
            columns.stops[column.begin + k] = visits[route.first + 1 + k].stop
