"""Choosing the next population from the present one and its children, by reordering `plans.rows`."""

from math import ceil

from gga.kernel import work
from gga.kernel.chance import shuffle
from gga.kernel.mutation import age_history, remember_pairs
from gga.kernel.native.jit import inline, kernel
from gga.kernel.operators import Replacement
from gga.kernel.ranking import sort
from gga.kernel.state import Search


@kernel
def sort_rows(search: Search, begin: int, end: int) -> None:
    plans = search.plans
    for i in range(end - begin):
        search.items[i], search.keys[i] = plans.rows[begin + i], plans.summary[plans.rows[begin + i]].fitness
    sort(search, end - begin)
    for i in range(end - begin):
        plans.rows[begin + i] = search.items[i]


@inline
def _swap_rows(search: Search, i: int, j: int) -> None:
    rows = search.plans.rows
    rows[i], rows[j] = rows[j], rows[i]


@inline
def _elite(search: Search) -> int:
    return min(search.plans.size, ceil(search.settings.elite * search.plans.capacity))


@kernel
def _generational(search: Search, at_random: bool) -> None:
    """The elite, as many of the best children, then the next best or random ones; old members only to fill up."""
    plans, elite = search.plans, _elite(search)
    end = plans.size + plans.children
    sort_rows(search, 0, plans.size)
    sort_rows(search, plans.size, end)
    if at_random:
        shuffle(search, plans.rows, min(end, plans.size + elite), end)
    worst, best_child = plans.summary[plans.rows[plans.size - 1]], plans.summary[plans.rows[plans.size]]
    if elite == plans.capacity and plans.children > 0 and best_child.fitness < worst.fitness:
        _swap_rows(search, elite - 1, plans.size)  # or a population that is all elite could never change
    kept = elite
    for turn in range(2):
        for i in range(plans.size if turn == 0 else kept, end):
            if kept >= search.plans.capacity:
                break
            distinct = True
            for j in range(elite if turn == 0 else kept):
                distinct &= plans.summary[plans.rows[j]].hash != plans.summary[plans.rows[i]].hash
            search.work += work.COPY * (elite if turn == 0 else kept)
            if distinct or not at_random:
                _swap_rows(search, kept, i)
                kept += 1
    plans.size = kept


@kernel
def _replace_worst(search: Search) -> None:
    """The children take the places of the worst members, but never of the best."""
    plans = search.plans
    staying = max(1, min(plans.size, search.plans.capacity - plans.children))
    for end in range(plans.size, staying, -1):
        worst = 0
        for i in range(end):
            if plans.summary[plans.rows[i]].fitness > plans.summary[plans.rows[worst]].fitness:
                worst = i
        _swap_rows(search, worst, end - 1)
        search.work += work.CELL * end
    for i in range(plans.children):
        _swap_rows(search, staying + i, plans.size + i)
    plans.size = staying + plans.children


@kernel
def _replace_parents(search: Search) -> None:
    """The children take their parents' places if one of them is fitter than both."""
    plans, summary = search.plans, search.plans.summary
    bar = min(summary[plans.rows[plans.mother]].fitness, summary[plans.rows[plans.father]].fitness)
    fitter = False
    for i in range(plans.size, plans.size + plans.children):
        fitter |= summary[plans.rows[i]].fitness < bar
    for i in range(plans.size, plans.size + (plans.children if fitter else 0)):
        _swap_rows(search, summary[plans.rows[i]].parent, i)


@kernel
def remember_elite(search: Search) -> None:
    """For `history` mutation, if that is used."""
    plans = search.plans
    if len(search.history) > 0:
        sort_rows(search, 0, plans.size)
        age_history(search)
        for i in range(max(1, _elite(search))):
            remember_pairs(search, plans.rows[i])


@kernel
def replace(search: Search) -> None:
    """End a generation."""
    plans, method = search.plans, search.settings.replacement
    if method <= Replacement.elitist:
        _generational(search, method == Replacement.generational)
    elif method == Replacement.worst:
        _replace_worst(search)
    else:
        _replace_parents(search)
    plans.children = 0
    remember_elite(search)
