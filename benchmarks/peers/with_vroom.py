"""VROOM at its highest exploration level. It takes no seed.

It may finish before its limit, and it always builds all its first plans, which on a large instance can overrun it.
"""

import time
from datetime import timedelta

import vroom

from benchmarks.peers.problem import IntegerProblem, Task
from gga.model.plan import Outline

EXPLORATION_LEVEL = 5


def solve(problem: IntegerProblem, seconds: float, seed: int) -> tuple[Outline, float]:
    kinds = [k for k, kind in enumerate(problem.kinds) for _ in range(kind.count)]
    model = _model(problem, kinds)
    began = time.perf_counter()
    solution = model.solve(EXPLORATION_LEVEL, nb_threads=1, timeout=timedelta(seconds=seconds))
    spent = time.perf_counter() - began
    steps = solution.routes
    routes = steps[steps["type"].isin(["pickup", "delivery"])].groupby("vehicle_id")["location_index"]
    return problem.outline((kinds[vehicle], nodes.tolist()) for vehicle, nodes in routes), spent


def _model(problem: IntegerProblem, kinds: list[int]) -> vroom.Input:
    def step(task: Task) -> vroom.ShipmentStep:
        window = vroom.TimeWindow(*task.window)
        return vroom.ShipmentStep(task.node, task.node, default_service=task.service, time_windows=[window])

    model = vroom.Input()
    for profile, (costs, durations) in enumerate(zip(problem.costs, problem.durations, strict=True)):
        model.set_durations_matrix(str(profile), durations)
        model.set_costs_matrix(str(profile), costs)
    for number, kind in enumerate(problem.kinds[k] for k in kinds):
        model.add_vehicle(
            vroom.Vehicle(
                number,
                kind.start,
                kind.end,
                profile=str(kind.profile),
                capacity=[kind.capacity],
                time_window=vroom.TimeWindow(*kind.shift),
                costs=vroom.VehicleCosts(fixed=kind.fixed_cost),
            )
        )
    for shipment in problem.shipments:
        model.add_shipment(step(shipment.pickup), step(shipment.delivery), vroom.Amount([shipment.quantity]))
    return model
