"""The memory of one search, and moving plans into and out of it."""

import hashlib
from collections.abc import Iterable, Sequence

import numpy as np

from gga.kernel import state
from gga.kernel.insertion import price_lone_routes
from gga.kernel.native.struct import Array
from gga.kernel.operators import OPTIONS, Group, Replacement
from gga.kernel.plans import BEST
from gga.kernel.state import NONE, Backup, Columns, Plans, Problem, Routes, Search, Settings
from gga.model.instance import Instance
from gga.model.plan import Action, Objective, Outline
from gga.solvers.parameter import Params
from gga.solvers.problem import build_problem

SPARE = 1
"""The row of `Plans` through which a plan from outside comes in."""

UNLIMITED = 2**62
_ACTIONS: tuple[Action, Action] = ("pickup", "delivery")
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
            (vehicles[kind].id, [(requests[stop >> 1].id, _ACTIONS[stop & 1]) for stop in stops[begin:end]])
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
        """Store a plan in the spare row, less unknown vehicles and requests that are unknown, split or not allowed."""
        routes, seen = [], set[str]()
        for vehicle, visits in outline:
            if vehicle in self.kind_index:
                actions: dict[str, list[Action]] = {}
                for name, action in visits:
                    actions.setdefault(name, []).append(action)
                kept = {name for name in actions if name not in seen and self._rides(name, actions[name], vehicle)}
                seen |= kept
                stops = [2 * self.request_index[name] + (act == "delivery") for name, act in visits if name in kept]
                routes.append((self.kind_index[vehicle], stops))
        self.write(routes)

    def _rides(self, name: str, actions: list[Action], vehicle: str) -> bool:
        if name not in self.request_index:
            return False
        request = self.instance.requests[self.request_index[name]]
        complete = actions == (["pickup", "delivery"] if request.pickup else ["delivery"])
        return complete and (request.vehicles is None or vehicle in request.vehicles)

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
    return Routes(
        table=np.zeros(slots, state.ROUTE),
        visits=np.zeros(3 * visits + 16, state.VISIT),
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


def _plans(params: Params, stops: int, vehicles: int) -> Plans:
    population = params.get("population", 0)
    rows = SPARE + 4 + population + max(2, round(params.get("mating_pool", 0) * population))
    summary = np.zeros(rows, state.PLAN)
    summary["shortfall"][BEST] = UNLIMITED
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
    settings, plans = _settings(params), _plans(params, stops, vehicles)
    longest_list = max(stops, slots, kinds, len(plans.rows), settings.tournament_size, 8)
    remembered = requests if params.get("mutation_rate") and params["request_mutation"]["history"] else 0
    return Search(
        problem=problem,
        settings=settings,
        routes=_routes(problem, slots),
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
        detours=np.zeros(stops + 2),
        least_detours=np.zeros(stops + 2),
    )
