"""Other open solvers, each on one thread. Install them with the extra `peers`.

Each module has `solve(problem, seconds, seed) -> (outline, seconds of search)`. The time to build a peer's own model
is not held against it.
"""

from importlib import import_module

from benchmarks.peers.problem import IntegerProblem
from gga.model.instance import Instance
from gga.model.plan import Objective, Outline

PEERS = {"commiv": "commiv", "pyvrp": "pyvrp", "vroom": "pyvroom"}
"""A peer's name, and that of its distribution."""


def solve_with(peer: str, instance: Instance, objective: Objective, seconds: float, seed: int) -> tuple[Outline, float]:
    """The peer's plan, unchecked, and the wall time of its search."""
    adapter = import_module(f"benchmarks.peers.with_{peer}")
    return adapter.solve(IntegerProblem(instance, objective), seconds, seed)
