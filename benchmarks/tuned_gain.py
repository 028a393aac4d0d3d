"""What the shipped tuned configurations and the preset `pooled` save over `default`, on fresh instances."""

import argparse
import logging
from statistics import fmean

import gga
import tuning
from benchmarks.harness import parallel_map, saving, table, write_results
from generators import generate
from gga.shipped import shipped
from gga.solvers.solve import warm_up

FRESH_SEED = 4  # no study draws its instances from it
BUDGET = gga.Budget(work=0.3)
CONFIGS = ("default", "tuned", "pooled")


def mean_costs(job: tuple[str, int, int]) -> dict[str, float]:
    """On one instance, over the seeds, for each of `CONFIGS`. The picker chooses among the tuned ones."""
    logging.getLogger("tuning").setLevel(logging.ERROR)
    name, number, seeds = job
    instance, costs = generate(name, FRESH_SEED, number=number), {}
    for choice in CONFIGS:
        config = tuning.choose_config(choice, instance)
        plans = [gga.solve(instance, config, budget=BUDGET, seed=seed) for seed in range(1, seeds + 1)]
        if any(plan.unserved for plan in plans):
            raise RuntimeError(f"{config.name} leaves requests of {instance.name} unserved")
        costs[choice] = fmean(plan.cost for plan in plans)
    return costs


def savings(found: list[dict[str, float]]) -> list[str]:
    default, tuned, pooled = ([costs[choice] for costs in found] for choice in CONFIGS)
    return [saving(tuned, default), saving(pooled, default), saving(tuned, pooled)]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.tuned_gain", description=__doc__)
    parser.add_argument("--fresh", type=int, default=15, help="instances a class")
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    warm_up()
    rows, every = [], []
    for path in sorted(shipped("tuned").glob("*.toml")):
        tuned_for = gga.load_config(path).tuned_for
        runs = [(tuned_for["class"], number, options.seeds) for number in range(1, options.fresh + 1)]
        found = list(parallel_map(mean_costs, runs, options.jobs))
        verdict = "tuned" if tuned_for["verdict"] == "tuned" else "keeps `default`"
        rows.append([tuned_for["class"], verdict, *savings(found)])
        every += found
    write_results(
        "tuned_gain",
        "The shipped tuned configurations",
        f"Savings in percent at {BUDGET}, with 95% t-intervals over instances. Each class has {options.fresh} "
        f"instances that no study has seen, with {options.seeds} seeds. `tuned` is what `--config tuned` picks for "
        "each instance. A class whose study proved no gain keeps `default`.",
        table(
            [
                "Class",
                "Verdict",
                "`tuned` over `default`",
                "`pooled` over `default`",
                "`tuned` over `pooled`",
            ],
            [["**All**", "", *savings(every)], *rows],
        ),
    )


if __name__ == "__main__":
    main()
