"""The memory of one search, and moving plans into and out of it."""

import hashlib
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from gga.kernel import state
from gga.kernel.insertion import price_lone_routes
from gga.kernel.native.struct import Array
from gga.kernel.operators import OPTIONS, Group, Replacement
from gga.kernel.plans import BEST, load, store
from gga.kernel.rules.memory import LABEL, LEAD, PROFILE, SPOT, Profiles, Scan, Scheduling
from gga.kernel.state import NONE, Backup, Columns, Plans, Problem, Routes, Search, Settings
from gga.model.instance import Instance, Request
from gga.model.plan import Action, Objective, Outline
from gga.solvers.parameter import Params
from gga.solvers.problem import build_problem
from gga.solvers.start import sift

SPARE = 1
"""The row of `Plans` through which a plan from outside comes in."""

UNLIMITED = 2**62
MOST_LABELS = 1024
"""Ways to schedule one route that are kept at a time."""

_WIDEST = max(map(len, OPTIONS.values()))


class Workspace:
    """A kernel's `Search` for one instance, with every request pending."""

    def __init__(self, instance: Instance, objective: Objective, params: Params, seed: int) -> None:
        self.instance = instance
        self.search = _allocate(build_problem(instance, objective), params, seed)
        price_lone_routes(self.search)
        self.request_index = {request.id: r for r, request in enumerate(instance.requests)}
        self.kind_index = {vehicle.id: k for k, vehicle in enumerate(instance.vehicles)}

    def has_plan(self) -> bool:
        return bool(self.search.plans.summary["shortfall"][BEST] < UNLIMITED)

    def outline(self, row: int = BEST) -> Outline:
        plans, requests, vehicles = self.search.plans, self.instance.requests, self.instance.vehicles
        stops = plans.stops[row].tolist()
        return [
            (vehicles[kind].id, [_visit(requests[stop >> 1], stop) for stop in stops[begin:end]])
            for begin, end, kind, *_ in plans.genes[row, : plans.summary["routes"][row]].tolist()
        ]

    def keep_routes(self) -> None:
        """From now on, pool good routes for set partitioning."""
        self.search.columns = Columns(table=np.zeros(1 << 16, state.COLUMN), stops=_ints(1 << 20))

    def population(self) -> list[Outline]:
        """The best plan, then the other members by fitness."""
        plans = self.search.plans
        rows = plans.rows[: plans.size]
        rows = rows[plans.summary["hash"][rows] != plans.summary["hash"][BEST]]
        by_fitness = np.argsort(plans.summary["fitness"][rows], kind="stable")
        return [self.outline(row) for row in (BEST, *rows[by_fitness])]

    def receive(self, outline: Outline) -> None:
        """Store a plan in the spare row, less what `start.sift` takes out of it."""
        routes, paired = [], self.search.problem.requests["paired"].tolist()
        for vehicle, visits in sift(self.instance, outline)[0]:
            numbers = [(self.request_index[name], action) for name, action in visits]
            stops = [2 * r + (action == "delivery" or not paired[r]) for r, action in numbers]
            routes.append((self.kind_index[vehicle], stops))
        self.write(routes)

    def take_in_hand(self, outline: Outline) -> None:
        """Make a plan from outside the one in hand. What does not fit as given is pending."""
        self.receive(outline)
        load(self.search, SPARE)

    def try_out(self, outline: Outline) -> Outline:
        """Take a plan in hand, and return what is left of it."""
        self.take_in_hand(outline)
        store(self.search, SPARE)
        return self.outline(SPARE)

    def write(self, routes: Iterable[tuple[int, Sequence[int] | Array]]) -> None:
        """Store routes, each a kind and its stops, in the spare row. No stop may occur twice."""
        plans = self.search.plans
        count = end = 0
        for kind, stops in routes:
            if len(stops) > 0 and count < plans.genes.shape[1]:
                plans.stops[SPARE, end : end + len(stops)] = stops
                plans.genes[SPARE, count] = (end, end + len(stops), kind, 0.0, 0)
                count, end = count + 1, end + len(stops)
        plans.summary["routes"][SPARE] = count

    def operators(self) -> dict[str, dict[str, int]]:
        """How often each operator was used, and how often the plan that it worked on came out fitter."""
        uses, successes = self.search.uses.tolist(), self.search.successes.tolist()
        return {
            f"{group.name}.{option.name}": {"uses": uses[group][option], "successes": successes[group][option]}
            for group, options in OPTIONS.items()
            for option in options
            if uses[group][option]
        }


def _visit(request: Request, stop: int) -> tuple[str, Action]:
    return request.id, "delivery" if stop & 1 and request.delivery else "pickup"


def _settings(params: Params) -> Settings:
    """A parameter reaches the kernel under its own name; weights go to their group's row."""
    weights = np.zeros((len(Group), _WIDEST))
    for group, options in OPTIONS.items():
        if isinstance(params.get(group.name), dict):
            weights[group, : len(options)] = [params[group.name].get(option.name, 0) for option in options]
    values = {name: params[name] for name in Settings.__annotations__ if name in params}
    values["replacement"] = Replacement[params.get("replacement", "generational")]
    return Settings(weights=weights, **values)


def _ints(*shape: int) -> Array:
    return np.zeros(shape, np.int32)


def _routes(problem: Problem, slots: int) -> Routes:
    requests, visits = len(problem.requests), 2 * len(problem.stops) + 2 * slots
    arena = 3 * visits + 16
    table = np.zeros(slots + 1, state.ROUTE)
    table["first"][slots] = arena
    return Routes(
        table=table,
        visits=np.zeros(arena + len(problem.stops) + 2, state.VISIT),
        arena=arena,
        trial=slots,
        spare=np.empty(visits, state.VISIT),
        order=np.arange(slots, dtype=np.int32),
        limit=UNLIMITED,
        free=problem.kinds["count"].copy(),
        slot_of=np.full(requests, NONE, np.int32),
        left=np.full(requests, NONE, np.int32),
        pending=np.arange(requests, dtype=np.int32),
        waiting=requests,
        cost=problem.idle_cost,
    )


def _for_rules(problem: Problem, routes: Routes) -> dict[str, Any]:
    """The memory of `gga.kernel.rules`, which is empty where they are not used."""
    amounts = problem.capacities.shape[1]
    visits, positions, labels = (len(routes.visits), len(problem.stops) + 2, MOST_LABELS) if amounts else (0, 0, 0)
    return {
        "profiles": Profiles(
            visits=np.zeros(visits, PROFILE),
            loads=np.zeros((visits, amounts)),
            peaks=np.zeros((len(routes.table), amounts)),
        ),
        "scan": Scan(room=np.zeros(amounts), leads=np.zeros(positions, LEAD), spots=np.zeros(positions, SPOT)),
        "scheduling": Scheduling(labels=np.zeros(labels, LABEL), earlier=np.zeros(labels, LABEL)),
    }


def _plans(params: Params, stops: int, vehicles: int) -> Plans:
    population = params.get("population", 0)
    rows = SPARE + 4 + population + max(2, round(params.get("mating_pool", 0) * population))
    summary = np.zeros(rows, state.PLAN)
    summary["priority"][BEST] = summary["shortfall"][BEST] = UNLIMITED
    return Plans(
        capacity=population,
        summary=summary,
        genes=np.empty((rows, vehicles), state.GENE),
        stops=np.zeros((rows, stops), np.int32),
        rows=np.arange(SPARE + 1, rows, dtype=np.int32),
    )


def _allocate(problem: Problem, params: Params, seed: int) -> Search:
    requests, stops, kinds = len(problem.requests), len(problem.stops), len(problem.kinds)
    vehicles = min(requests, int(problem.kinds["count"].sum()))
    slots = min(2 * requests, vehicles + requests) + 1  # a route that a step empties keeps its slot until the step ends
    if problem.has_prizes:
        slots += requests  # a repair may open routes, drop them, and open others
    settings, plans, routes = _settings(params), _plans(params, stops, vehicles), _routes(problem, slots)
    longest_list = max(stops, slots, kinds, len(plans.rows), settings.tournament_size, 8)
    remembered = requests if params.get("mutation_rate") and params["request_mutation"]["history"] else 0
    return Search(
        problem=problem,
        settings=settings,
        routes=routes,
        **_for_rules(problem, routes),
        backup=Backup(
            slots=_ints(slots),
            table=np.empty(slots, state.ROUTE),
            visits=np.empty(stops + 2 * slots, state.VISIT),
            pending=_ints(requests),
        ),
        plans=plans,
        columns=Columns(table=np.zeros(0, state.COLUMN), stops=_ints(0)),
        random=int.from_bytes(hashlib.sha256(b"%d" % seed).digest()[:8], signed=True),
        pause=UNLIMITED,
        deadline=UNLIMITED,
        uses=np.zeros(settings.weights.shape, np.int64),
        successes=np.zeros(settings.weights.shape, np.int64),
        applied=np.zeros(len(Group), np.int64),
        scores=np.zeros(settings.weights.shape),
        visited=np.zeros(0, np.int64),
        history=np.zeros((remembered, remembered), np.float32),
        history_gain=1.0,
        floors=np.zeros((requests, slots), state.FLOOR),
        absences=np.zeros(requests, np.int64),
        offers=np.zeros(requests, state.OFFER),
        costs=np.empty((requests, slots)),
        parts=np.zeros(slots, state.PART),
        quota=_ints(kinds),
        focus=_ints(requests),
        marks=np.zeros(requests, np.int64),
        places=_ints(requests),
        items=_ints(longest_list),
        keys=np.zeros(longest_list),
        values=np.zeros(longest_list),
        nearby=_ints(slots + 1),
        detours=np.zeros(stops + 2),
        least_detours=np.zeros(stops + 2),
    )
