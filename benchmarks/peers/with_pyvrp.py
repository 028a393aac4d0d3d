"""PyVRP, with its default parameters."""

import time
import warnings

import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning

from benchmarks.peers.problem import IntegerProblem
from gga.model.plan import Outline


def solve(problem: IntegerProblem, seconds: float, seed: int) -> tuple[Outline, float]:
    data = _problem_data(problem)
    began = time.perf_counter()
    with warnings.catch_warnings(action="ignore", category=PenaltyBoundWarning):
        # PyVRP's own MaxRuntime starts its clock only after the first plan is built.
        result = pyvrp.solve(data, lambda _: time.perf_counter() - began > seconds, seed, collect_stats=False)
    spent = time.perf_counter() - began

    def node(activity: pyvrp.Activity) -> int:
        shipment = problem.shipments[activity.idx]
        return (shipment.pickup if activity.is_pickup() else shipment.delivery).node

    # It may end on an infeasible plan. The requests of a route that it knows to be infeasible count as unserved.
    routes = [route for route in result.best.routes() if route.is_feasible()]
    return problem.outline((r.vehicle_type(), [node(a) for a in r if a.is_shipment()]) for r in routes), spent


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
