"""What each part of `default` is worth: the same runs with that part switched off, at equal work."""

import argparse
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

import gga
from benchmarks.harness import data_files, parallel_map, table, write_results
from benchmarks.runs import generated_file
from gga.model.plan import Objective
from gga.solvers.parameter import Params
from gga.solvers.solve import warm_up
from tuning.measures import gap_pct
from tuning.verdict import interval


@dataclass(frozen=True)
class Setting:
    """Where some parts are meant to help."""

    title: str
    files: list[Path]
    objective: Objective
    work: float
    seeds: int
    without: dict[str, Params]


def settings() -> list[Setting]:
    def li_lim(*names: str) -> list[Path]:
        return [data_files(f"li_lim/{name}.txt")[0] for name in names]

    mixed = ("4d-clustered-tight-small", "4d-mixed-wide-small", "4d-random-tight-small", "9d-random-tight-small")
    return [
        Setting(
            "Five Li & Lim 100 files that are hard for annealing",
            li_lim("100/lr110", "100/lr112", "100/lr202", "100/lr211", "100/lrc202"),
            "cost", 0.5, 4,
            {
                "the population (one plan)": {"population": 1},
                "education and founders": {"education_steps": 0, "founder_work": 0},
                "region crossover (the paper's instead)": {"crossover": {"inner": 1, "outer": 1}},
            },
        ),
        Setting(
            "Four generated days with a mixed fleet",
            [generated_file(name) for name in mixed],
            "cost", 0.3, 8,
            {
                "fitting the population to the budget": {"founder_work": 0},
                "trading vehicles": {"trade_rate": 0},
                "closing routes": {"close_rate": 0},
            },
        ),
        Setting(
            "The same days, for longer",
            [generated_file(name) for name in mixed],
            "cost", 2.5, 3,
            {"set partitioning": {"partition_share": 0}},
        ),
        Setting(
            "Two Li & Lim 1000 files",
            li_lim("1000/lr1_10_2", "1000/lrc1_10_2"),
            "cost", 1.0, 4,
            {"neighbour lists": {"near_routes": 0}},
        ),
        Setting(
            "The six Li & Lim files `*_4_2`",
            data_files("li_lim/400/*_4_2.txt"),
            "fleet", 1.0, 1,
            {"fleet minimisation": {"fleet_share": 0}},
        ),
    ]  # fmt: skip


def value(job: tuple[Setting, Params, Path, int]) -> float:
    """Cost, or vehicles under `fleet`."""
    setting, changes, file, seed = job
    config, budget = gga.load_config().with_params(changes), gga.Budget(work=setting.work)
    plan = gga.solve(gga.read_instance(file), config, budget=budget, objective=setting.objective, seed=seed)
    if plan.unserved:
        raise RuntimeError(f"{file.name} with {changes}: requests are unserved, so costs cannot be compared")
    return plan.vehicles if setting.objective == "fleet" else plan.cost


def rows_of(setting: Setting, jobs: int) -> list[list[str]]:
    def values(changes: Params) -> list[float]:
        runs = [(setting, changes, file, seed) for file in setting.files for seed in range(1, setting.seeds + 1)]
        return list(parallel_map(value, runs, jobs))

    whole, rows = values({}), []
    for part, changes in setting.without.items():
        loss = interval([gap_pct(a, b) for a, b in zip(values(changes), whole, strict=True)])
        where = f"{setting.title}; {setting.objective}, work {setting.work:g}, {len(whole)} runs"
        rows.append([part, where, f"{fmean(whole):,.1f}", f"{loss.mean:+.2f}", f"{loss.low:+.2f} to {loss.high:+.2f}"])
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.ablation", description=__doc__)
    parser.add_argument("--jobs", type=int, default=2)
    jobs = parser.parse_args().jobs
    warm_up()
    write_results(
        "ablation",
        "What each part of `default` is worth",
        "Each part is switched off where it is meant to help. The loss is in cost, or in vehicles under `fleet`, with "
        "a 95% t-interval over the runs, which are paired by instance and seed. Public files: Li & Lim (2001).",
        table(
            ["Without", "Runs", "Mean with it", "Loss, %", "Interval"],
            [row for setting in settings() for row in rows_of(setting, jobs)],
        ),
    )


if __name__ == "__main__":
    main()
