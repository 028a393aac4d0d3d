"""Do the classes differ? Route length and the vehicle types in good plans, per class."""

import argparse
from collections import Counter
from functools import partial
from statistics import fmean

import gga
from benchmarks.harness import parallel_map, table, write_results
from generators.classes import CLASSES, DEPOTS, VEHICLE_TYPES, generate
from gga.solvers.solve import warm_up


def measure(name: str, instances: int, work: float) -> list[object]:
    problems = [generate(name, seed) for seed in range(1, instances + 1)]
    plans = [gga.solve(problem, budget=gga.Budget(work=work)) for problem in problems]
    routes = [route for plan in plans for route in plan.routes]
    types = Counter(route.vehicle.rpartition("-")[2] for route in routes)
    return [
        name,
        f"{fmean(sum(vehicle.count for vehicle in problem.vehicles) for problem in problems):.1f}",
        f"{fmean(plan.vehicles for plan in plans):.1f}",
        f"{fmean(len(route.stops) / 2 for route in routes):.1f}",
        f"{fmean(route.distance for route in routes):.0f}",
        *(f"{types[vehicle_type.name] / len(routes):.0%}" for vehicle_type in VEHICLE_TYPES),
        sum(len(plan.unserved) for plan in plans),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--depots", type=int, nargs="+", choices=DEPOTS, default=DEPOTS)
    parser.add_argument("--instances", type=int, default=3)
    parser.add_argument("--work", type=float, default=0.3)
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()

    warm_up()
    names = [name for name, kind in CLASSES.items() if kind.depots in arguments.depots]
    rows = parallel_map(partial(measure, instances=arguments.instances, work=arguments.work), names, arguments.jobs)
    types = [f"{vehicle_type.name}s" for vehicle_type in VEHICLE_TYPES]
    write_results(
        "classes",
        "Good plans in each class",
        f"Means over {arguments.instances} instances a class, solved by the preset `default` at work {arguments.work}.",
        table(["class", "fleet", "routes", "requests a route", "km a route", *types, "unserved"], rows),
    )


if __name__ == "__main__":
    main()
