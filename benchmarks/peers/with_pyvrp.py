"""PyVRP, with its default parameters."""

import time
import warnings
from pathlib import Path

import numpy as np
import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning

from benchmarks.peers.problem import SCALE, IntegerProblem
from gga.model.plan import Outline


def solve(problem: IntegerProblem, seconds: float, seed: int) -> tuple[Outline, float]:
    best, spent = _search(_problem_data(problem), seconds, seed)

    def node(activity: pyvrp.Activity) -> int:
        shipment = problem.shipments[activity.idx]
        return (shipment.pickup if activity.is_pickup() else shipment.delivery).node

    # It may end on an infeasible plan. The requests of a route that it knows to be infeasible count as unserved.
    routes = [route for route in best.routes() if route.is_feasible()]
    return problem.outline((r.vehicle_type(), [node(a) for a in r if a.is_shipment()]) for r in routes), spent


def solve_vrplib(path: Path, seconds: float, seed: int) -> tuple[str, float]:
    """PyVRP's plan for a VRPLIB file of deliveries, which it reads itself, as a `.sol` text; and its time of search."""
    data = pyvrp.read(path, round_func="exact")
    # Travel times are rounded up, so that what is feasible for PyVRP is feasible with unrounded legs.
    safe = pyvrp.read(path, round_func=lambda values: np.ceil(np.round(SCALE * values, 6)).astype(np.int64))
    best, spent = _search(data.replace(duration_matrices=safe.duration_matrices()), seconds, seed)

    free = [iter(kind.name.split(",")) for kind in data.vehicle_types()]  # a kind is named by its vehicles, from 0
    lines = []
    for route in best.routes():
        nodes = [data.client(activity.idx).location for activity in route if activity.is_client()]
        lines.append(f"Route #{int(next(free[route.vehicle_type()])) + 1}: {' '.join(map(str, nodes))}\n")
    return "".join(lines), spent


def _search(data: pyvrp.ProblemData, seconds: float, seed: int) -> tuple[pyvrp.Solution, float]:
    began = time.perf_counter()
    with warnings.catch_warnings(action="ignore", category=PenaltyBoundWarning):
        # PyVRP's own MaxRuntime starts its clock only after the first plan is built.
        result = pyvrp.solve(data, lambda _: time.perf_counter() - began > seconds, seed, collect_stats=False)
    return result.best, time.perf_counter() - began


def _problem_data(problem: IntegerProblem) -> pyvrp.ProblemData:
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in range(problem.nodes)],
        clients=[],
        depots=[pyvrp.Depot(node) for node in range(problem.depots)],
        vehicle_types=[
            pyvrp.VehicleType(
                kind.count, [kind.capacity], kind.start, kind.end, kind.fixed_cost, *kind.shift, profile=kind.profile
            )
            for kind in problem.kinds
        ],
        distance_matrices=problem.costs,
        duration_matrices=problem.durations,
        shipments=[
            pyvrp.Shipment(
                s.pickup.node,
                s.delivery.node,
                *s.pickup.window,
                s.pickup.service,
                *s.delivery.window,
                s.delivery.service,
                amount=[s.quantity],
            )
            for s in problem.shipments
        ],
    )
