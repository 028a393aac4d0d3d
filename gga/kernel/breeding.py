"""Making individuals: the first population, and children."""

from gga.kernel import work
from gga.kernel.chance import apply, below, choose, credit, happens, scramble
from gga.kernel.construction import construct
from gga.kernel.crossover import cross
from gga.kernel.education import educate
from gga.kernel.mutation import mutate
from gga.kernel.native.jit import kernel
from gga.kernel.operators import Group, Move, Replacement
from gga.kernel.plans import keep_if_best, load, store
from gga.kernel.repair import repair
from gga.kernel.routes import sweep
from gga.kernel.state import NONE, Search
from gga.kernel.trade import swap_vehicle

PATIENCE = 2
"""Attempts per place in the population or the mating pool. An instance may have fewer distinct plans than places."""


@kernel
def _admit(search: Search, parent: int, rivals_from: int) -> bool:
    """Store the plan in hand in the first free row, and say whether it differs from the rows from `rivals_from` on."""
    plans = search.plans
    end = plans.size + plans.children
    plan = plans.summary[plans.rows[end]]
    store(search, plans.rows[end])
    keep_if_best(search)
    plan.parent = parent
    plans.attempts += 1
    search.work += work.CHILD + work.CELL * (end - rivals_from)
    by_value = search.settings.replacement == Replacement.worst  # as Pankratz tells duplicates
    for i in range(rivals_from, end):
        rival = plans.summary[plans.rows[i]]
        if rival.hash == plan.hash or (by_value and abs(rival.fitness - plan.fitness) < 1e-9):
            return False
    return True


@kernel
def _mend(search: Search, tabu: bool) -> None:
    if search.routes.waiting > 0:
        repair(search, choose(search, Group.repair), 0.0, tabu)
    sweep(search)


@kernel
def adopt(search: Search) -> None:
    """Complete the plan in hand, and add it to the population unless it is there already."""
    _mend(search, False)
    credit(search, False)
    search.plans.size += _admit(search, 0, 0)


@kernel
def populate(search: Search) -> bool:
    """Construct distinct plans until the population is full (True) or the pause is reached."""
    plans, wanted = search.plans, search.plans.capacity
    while plans.size < wanted and (plans.attempts < PATIENCE * wanted or plans.size == 0):
        construct(search)
        distinct = _admit(search, 0, 0)
        credit(search, distinct)
        plans.size += distinct
        if search.work >= search.pause:
            return False
    plans.attempts = 0
    return True


@kernel
def _tournament(search: Search, other: int) -> int:
    """The place of the fittest of a few random members, or by chance of another. Not `other`, given a choice."""
    plans, entrants, size = search.plans, search.items, search.settings.tournament_size
    choices = plans.size - (other != NONE and plans.size > 1)
    winner = 0
    for i in range(size):
        entrants[i] = below(search, choices)
        entrants[i] += choices < plans.size and entrants[i] >= other
        if plans.summary[plans.rows[entrants[i]]].fitness < plans.summary[plans.rows[entrants[winner]]].fitness:
            winner = i
    if size > 1 and happens(search, 1 - search.settings.selection_pressure):
        winner = (winner + 1 + below(search, size - 1)) % size
    return entrants[winner]


@kernel
def make_child(search: Search, donor: int, receiver: int) -> None:
    """Take a child in hand: crossed if `plans.crossed`, perhaps mutated, and educated."""
    settings = search.settings
    if not search.plans.crossed:
        load(search, receiver)
    elif cross(search, donor, receiver):
        _mend(search, False)
    if happens(search, settings.mutation_rate):
        if mutate(search):
            _mend(search, happens(search, settings.tabu_rate))
        if happens(search, settings.swap_rate):
            apply(search, Group.move, Move.vehicle_swap)
            swap_vehicle(search)
    if settings.education_steps > 0:
        educate(search)


@kernel
def breed(search: Search) -> bool:
    """Add pairs of children until the mating pool is full (True) or the pause is reached."""
    plans, settings = search.plans, search.settings
    pooled = settings.replacement <= Replacement.elitist
    wanted = max(1, round(settings.mating_pool * plans.capacity)) if pooled else 2
    while plans.children < wanted and plans.attempts < (PATIENCE * wanted if pooled else 2):
        if plans.attempts % 2 == 0:
            plans.mother = _tournament(search, NONE)
            plans.father = _tournament(search, plans.mother)
            plans.crossed = plans.size > 1 and happens(search, settings.crossover_rate)
            plans.pair_random = scramble(search.random + 1)
        else:
            plans.mother, plans.father = plans.father, plans.mother
        receiver = plans.rows[plans.mother]
        make_child(search, plans.rows[plans.father], receiver)
        plans.bred += 1
        # A child must differ from the mating pool, or from the population if it joins that at once.
        rivals_from = plans.size if pooled else 0
        if settings.replacement == Replacement.elitist:
            rivals_from += plans.children
        distinct = _admit(search, plans.mother, rivals_from)
        child = plans.summary[plans.rows[plans.size + plans.children]]
        credit(search, child.fitness < plans.summary[receiver].fitness - 1e-9)
        plans.children += distinct
        if search.work >= search.pause:
            return False
    plans.attempts = 0
    return True
