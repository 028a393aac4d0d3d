"""The presets `pankratz` and `okhrin-richter` beside their papers' figures."""

import argparse
from pathlib import Path
from statistics import fmean

import gga
from benchmarks.harness import data_files, parallel_map, table, verdict, write_results
from gga.solvers.solve import warm_up
from tuning.measures import gap_pct

# Means over each class's files: of the averages in Pankratz's Table 3, and of the averages and the best results in
# Okhrin and Richter's Table 1.
PANKRATZ = {"lc1": 827.28, "lc2": 593.64, "lr1": 1228.71, "lr2": 990.22, "lrc1": 1391.61, "lrc2": 1153.35}
OKHRIN_RICHTER = {"R2": (906.86, 894.39), "RC2": (1035.59, 1018.23)}

Job = tuple[Path, str, gga.Budget | None, int]


def solve(job: Job) -> tuple[float, float]:
    file, preset, budget, seed = job
    plan = gga.solve(gga.read_instance(file), preset, budget=budget, seed=seed)
    if plan.unserved:
        raise RuntimeError(f"{preset} leaves requests of {file.name} unserved")
    return plan.distance, plan.search["seconds"]


def means(pattern: str, preset: str, budget: gga.Budget | None, seeds: int, jobs: int) -> tuple[float, float]:
    """Of distance and seconds."""
    runs = [(file, preset, budget, seed) for file in data_files(pattern) for seed in range(1, seeds + 1)]
    distances, seconds = zip(*parallel_map(solve, runs, jobs), strict=True)
    return fmean(distances), fmean(seconds)


def row(name: str, paper: float, ours: tuple[float, float], allowed: float) -> list[str]:
    excess = gap_pct(ours[0], paper)
    return [name, f"{paper:,.2f}", f"{ours[0]:,.2f}", f"{excess:+.2f}", f"{ours[1]:.2f}", verdict(excess < allowed)]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.papers", description=__doc__)
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    seeds, jobs = options.seeds, options.jobs
    warm_up()
    headers = ["Class", "The paper", "Ours", "Difference, %", "Mean s", "Met"]
    steady = [
        row(name, paper, means(f"li_lim/100/{name}??.txt", "pankratz", None, seeds, jobs), 1)
        for name, paper in PANKRATZ.items()
    ]
    theirs, strongest = [], []
    for name, (average, best) in OKHRIN_RICHTER.items():
        pattern = f"solomon/100/{name}??.txt"
        theirs.append(row(name, average, means(pattern, "okhrin-richter", None, seeds, jobs), 2))
        strongest.append(row(name, best, means(pattern, "default", gga.Budget(seconds=5), 1, jobs), 0))
    write_results(
        "papers",
        "The presets beside their papers",
        f"Mean distance over a class's files and {seeds} seeds. The files are by Li & Lim (2001) and Solomon (1987).",
        "## `pankratz`, against the averages of his Table 3",
        "The target is at most 1% more. His runs took 55 to 531 s on a 2 GHz Pentium 4.",
        table(headers, steady),
        "## `okhrin-richter`, against the averages of their Table 1",
        "The target is at most 2% more. The preset's values were tuned on half of these files.",
        table(headers, theirs),
        "## `default` at 5 s and one seed, against their best of ten runs",
        table(headers, strongest),
    )


if __name__ == "__main__":
    main()
