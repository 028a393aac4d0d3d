"""The ratio R of Cheung et al. (2007): how far a revised plan lies above the best plan for all the orders."""

import argparse
from dataclasses import replace
from itertools import product
from statistics import fmean

import gga
from benchmarks.harness import parallel_map, table, write_results
from generators import unit_square
from gga.solvers.solve import warm_up
from tuning.measures import gap_pct

CASES = list(product((50, 100, 200, 400), (15, 20, 30), (2, 4, 6)))
PAPER = (
    *(4.49, 1.30, 0.57, 10.08, 11.00, 2.00, 12.90, 11.80, 6.10),
    *(5.85, 5.15, 3.28, 11.00, 9.20, 1.97, 5.99, 1.79, 3.45),
    *(1.75, 1.36, 3.60, 0.50, 2.60, 1.01, 5.38, 4.49, 0.57),
    *(0.64, 0.36, 0.08, 0.05, 0.03, 0.20, 0.62, 0.59, 2.93),
)
FIRST_PLAN, REVISION, STATIC = 0.005, 0.005, 0.0075  # work per node


def ratios(case: tuple[int, int, int]) -> list[float]:
    """R in percent for `refine` and for `gga`."""
    nodes = case[0]
    instance = unit_square(*case, seed=CASES.index(case))
    known = tuple(request for request in instance.requests if request.release == 0)
    new = instance.requests[len(known) :]
    revised = []
    for policy in ("refine", "gga"):
        dispatcher = gga.Dispatcher(replace(instance, requests=known), policy, budget=gga.Budget(work=REVISION * nodes))
        dispatcher.update(0, budget=gga.Budget(work=FIRST_PLAN * nodes))
        revised.append(dispatcher.update(new[0].release, new).plan)
    static = [gga.solve(instance, solver=solver, budget=gga.Budget(work=STATIC * nodes)) for solver in ("gga", "alns")]
    if any(plan.unserved or not gga.replay(instance, plan).ok for plan in revised):
        raise RuntimeError(f"{instance.name}: a revised plan leaves an order out or breaks a rule")
    best = min(plan.cost for plan in (*revised, *static) if not plan.unserved)
    return [gap_pct(plan.cost, best) for plan in revised]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--largest", type=int, default=400, help="leave out cases with more nodes")
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    warm_up()
    cases = [case for case in CASES if case[0] <= arguments.largest]
    figures = [
        [*ours, theirs] for ours, theirs in zip(parallel_map(ratios, cases, arguments.jobs), PAPER, strict=False)
    ]
    rows = [[*case, *(f"{ratio:.2f}" for ratio in row)] for case, row in zip(cases, figures, strict=True)]
    means = ["mean", "", "", *(f"{fmean(column):.2f}" for column in zip(*figures, strict=True))]
    write_results(
        "dynamic_ratio",
        "Revising a plan for 15% new orders",
        f"R = (Z − Z*) / Z*, in percent, on our variant of the paper's instances. Work per node: {FIRST_PLAN} for the "
        f"first plan, {REVISION} for the revision, and {STATIC} each for the GGA and ALNS on all orders at once. Z* is "
        "the best of those two plans and the two revised ones. The paper's Z* comes from its own static method.",
        table(["nodes", "capacity", "window", "refine", "gga", "paper"], [*rows, means]),
    )


if __name__ == "__main__":
    main()
