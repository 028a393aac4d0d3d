"""The one way in: the core kernels call `apply_operator` through its address in `Search.paper_operators`."""

from gga.kernel.native.jit import kernel
from gga.kernel.operators import Construction, Crossover, Group, RequestMutation
from gga.kernel.papers.cheung import construct_from_seeds, uniform_crossover, uniform_mutation
from gga.kernel.papers.okhrin_richter import best_cost_route_crossover, construct_by_window, swap_similar_windows
from gga.kernel.state import Search


@kernel
def apply_operator(search: Search, group: int, option: int) -> None:
    donor, receiver = search.plans.rows[search.plans.father], search.plans.rows[search.plans.mother]
    if group == Group.construction and option == Construction.earliest_window:
        construct_by_window(search)
    elif group == Group.construction:
        construct_from_seeds(search)
    elif group == Group.crossover and option == Crossover.best_cost_route:
        best_cost_route_crossover(search, donor, receiver)
    elif group == Group.crossover:
        uniform_crossover(search, donor, receiver)
    elif option == RequestMutation.window_swap:
        swap_similar_windows(search)
    else:
        uniform_mutation(search)
