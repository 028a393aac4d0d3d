"""Pankratz's (2005) curves: the policies gga, insert (H1) and rebuild (H2) on his sets P1 and P2."""

import argparse
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import gga
from benchmarks.harness import data_files, parallel_map, table, write_results
from generators import with_known, with_urgency
from gga.solvers.solve import warm_up

CLASSES = ("lc1", "lc2", "lr1", "lr2", "lrc1", "lrc2")
POLICIES = ("gga", "insert", "rebuild")
LEVELS = {"P1": [step / 10 for step in range(1, 11)], "P2": [step / 10 for step in range(1, 10)]}
PAPER = {("P1", 0.9): "5% and 4%", ("P2", 0.1): "4% and under 2%", ("P2", 0.2): "H2: under 2%"}
PER_REVISION = gga.Budget(work=0.05)
STATIC = gga.Budget(work=0.5)


def distances(path: Path) -> dict[tuple[str, float], dict[str, float]]:
    """Each policy's distance at each level, relative to the static plan's."""
    instance = gga.read_instance(path)
    # His fleet is unlimited, so that nothing is turned down.
    instance = replace(instance, vehicles=(replace(instance.vehicles[0], count=len(instance.requests)),))
    static = gga.solve(instance, budget=STATIC).distance
    results = {}
    for name, levels in LEVELS.items():
        for seed, level in enumerate(levels):
            day = with_urgency(instance, level) if name == "P1" else with_known(instance, level, seed)
            plans = {policy: gga.simulate(day, policy, budget=PER_REVISION) for policy in POLICIES}
            if any(plan.unserved for plan in plans.values()):
                raise RuntimeError(f"{path.stem}, {name} at {level}: a request was turned down")
            results[name, level] = {policy: plan.distance / static for policy, plan in plans.items()}
    return results


def sample(name: str, size: int) -> list[Path]:
    """Files spread evenly over a class."""
    files = data_files(f"li_lim/100/{name}[0-9][0-9].txt")
    size = min(size, len(files))
    return [files[(2 * part + 1) * len(files) // (2 * size)] for part in range(size)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--per-class", type=int, default=2, help="files from each of the six classes")
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    warm_up()
    files = [path for name in CLASSES for path in sample(name, arguments.per_class)]
    results = dict(zip(files, parallel_map(distances, files, arguments.jobs), strict=True))

    def mean(level: tuple[str, float], policy: str, prefix: str = "") -> float:
        return fmean(result[level][policy] for path, result in results.items() if path.stem.startswith(prefix))

    def leads(level: tuple[str, float], prefix: str = "") -> list[str]:
        return [f"{1 - mean(level, 'gga', prefix) / mean(level, other, prefix):.1%}" for other in POLICIES[1:]]

    blocks = [
        f"Li and Lim's {', '.join(path.stem for path in files)}, with an unlimited fleet. The preset `default` has "
        f"{PER_REVISION} a revision. Distances are relative to its static plan at {STATIC}. A lead is the share of "
        "the other policy's distance that `gga` saves."
    ]
    for name, axis in (("P1", "urgency"), ("P2", "known")):
        levels = [(name, level) for level in LEVELS[name]]
        curves = [
            [level[1], *(f"{mean(level, policy):.3f}" for policy in POLICIES), *leads(level), PAPER.get(level, "")]
            for level in levels
        ]
        by_class = [[level[1], *(" / ".join(leads(level, prefix)) for prefix in CLASSES)] for level in levels]
        blocks += [
            f"## {name}",
            table([axis, "gga", "insert (H1)", "rebuild (H2)", "lead on H1", "lead on H2", "paper's leads"], curves),
            "Leads on H1 / H2 by class:",
            table([axis, *CLASSES], by_class),
        ]
    write_results("dynamic_arrivals", "Requests that arrive during the day", *blocks)


if __name__ == "__main__":
    main()
