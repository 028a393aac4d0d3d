"""Making individuals: the first population, and children."""

from gga.kernel import work
from gga.kernel.chance import apply, below, choose, credit, happens
from gga.kernel.construction import construct
from gga.kernel.crossover import cross
from gga.kernel.education import educate
from gga.kernel.jit import entry, inline, kernel
from gga.kernel.mutation import mutate
from gga.kernel.operators import Group, Move, Replacement
from gga.kernel.plans import keep_if_best, load, store
from gga.kernel.repair import repair
from gga.kernel.routes import sweep
from gga.kernel.state import Search
from gga.kernel.trade import swap_vehicle

PATIENCE = 2
"""Attempts per place in the population or the mating pool. An instance may have fewer distinct plans than places."""


@inline
def _admit(search: Search, parent: int, rivals_from: int) -> bool:
    """Store the plan in hand in the first free row, and say whether it differs from the rows from `rivals_from` on."""
    plans = search.plans
    end = plans.size + plans.children
    plan = plans.summary[plans.rows[end]]
    store(search, plans.rows[end])
    keep_if_best(search)
    plan.parent = parent
    plans.attempts += 1
    search.work += work.CHILD + work.COPY * (end - rivals_from)
    distinct = True
    for i in range(rivals_from, end):
        distinct &= plans.summary[plans.rows[i]].hash != plan.hash
    return distinct


@kernel
def _mend(search: Search, tabu: bool) -> None:
    if search.routes.waiting > 0:
        repair(search, choose(search, Group.repair), 0.0, tabu)
    sweep(search)


@entry
def adopt(search: Search, row: int) -> None:
    """Complete a stored plan, and add it to the population unless it is there already."""
    load(search, row)
    _mend(search, False)
    credit(search, False)
    search.plans.size += _admit(search, 0, 0)


@entry
def populate(search: Search) -> bool:
    """Construct distinct plans until the population is full (True) or the pause is reached."""
    plans, wanted = search.plans, search.settings.population
    while plans.size < wanted and (plans.attempts < PATIENCE * wanted or plans.size == 0):
        construct(search)
        distinct = _admit(search, 0, 0)
        credit(search, distinct)
        plans.size += distinct
        if search.work >= search.pause:
            return False
    plans.attempts = 0
    return True


@inline
def _tournament(search: Search, other: int) -> int:
    """The place of the fitter of two random members, which is not `other` if there is a choice."""
    plans = search.plans
    choices = plans.size - (0 <= other < plans.size and plans.size > 1)
    a, b = below(search, choices), below(search, choices)
    if choices < plans.size:
        a, b = a + (a >= other), b + (b >= other)
    return a if plans.summary[plans.rows[a]].fitness <= plans.summary[plans.rows[b]].fitness else b


@kernel
def _make_child(search: Search, donor: int, receiver: int, crossed: bool) -> None:
    settings = search.settings
    if crossed:
        cross(search, donor, receiver)
        _mend(search, False)
    else:
        load(search, receiver)
    if happens(search, settings.mutation_rate):
        mutate(search)
        _mend(search, happens(search, settings.tabu_rate))
        if happens(search, settings.swap_rate):
            apply(search, Group.move, Move.vehicle_swap)
            swap_vehicle(search)
    if settings.education_steps > 0:
        educate(search, settings.education_steps)


@entry
def breed(search: Search) -> bool:
    """Add pairs of children until the mating pool is full (True) or the pause is reached."""
    plans, settings = search.plans, search.settings
    generational = settings.replacement == Replacement.generational
    wanted = max(1, round(settings.mating_pool * settings.population)) if generational else 2
    while plans.children < wanted and plans.attempts < (PATIENCE * wanted if generational else 2):
        if plans.attempts % 2 == 0:
            plans.mother = _tournament(search, -1)
            plans.father = _tournament(search, plans.mother)
            plans.crossed = plans.size > 1 and happens(search, settings.crossover_rate)
        else:
            plans.mother, plans.father = plans.father, plans.mother
        receiver = plans.rows[plans.mother]
        _make_child(search, plans.rows[plans.father], receiver, plans.crossed != 0)
        plans.bred += 1
        distinct = _admit(search, plans.mother, plans.size if generational else 0)
        child = plans.summary[plans.rows[plans.size + plans.children]]
        credit(search, child.fitness < plans.summary[receiver].fitness - 1e-9)
        plans.children += distinct
        if search.work >= search.pause:
            return False
    plans.attempts = 0
    return True
