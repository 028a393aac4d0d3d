"""Our tuner against the paper's protocol, random search, Optuna and SMAC3, on the real GGA and with equal runs.

Every run and every choice is kept in `--cache`, so methods share equal runs and the benchmark resumes. Empty that
folder when the solver or the tuner has changed.
"""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

import tomli_w

from benchmarks import rival_tuners
from benchmarks.harness import ROOT, parallel_map, table, with_interval, write_results
from benchmarks.in_memory import PLAIN, Bench
from benchmarks.tuning_tasks import Cache
from gga.solvers.parameter import Params
from tuning.identity import config_id
from tuning.search.trials import pairs_of
from tuning.space import Space
from tuning.study.loading import Study, load_study
from tuning.workers.job import Job

CLASS, WORK = "4d-mixed-wide-small", 0.03
SEEDS = 2  # for each of 10 training and 20 test instances
OURS, HALF, PAPER = "ours", "ours, half the runs", "the paper's protocol"


def study_of(seed: int, start: str) -> Study:
    classes = [{"name": CLASS, "generate": {"class": CLASS}}]
    study = {"seed": seed, "target": {"config": start, "space": "wide"}, "budget": {"work": WORK}, "classes": classes}
    with TemporaryDirectory() as folder:
        Path(folder, "study.toml").write_text(tomli_w.dumps(study))
        return load_study(Path(folder, "study.toml"))


def methods(bench: Bench, options: argparse.Namespace) -> dict[str, Callable[[], Params]]:
    runs = options.runs
    plain = PLAIN | {"seeds": SEEDS, "trials": runs // (SEEDS * len(bench.train))}
    found = {
        OURS: partial(bench.tune, seeds=SEEDS, trials=runs, runs=runs),
        HALF: partial(bench.tune, seeds=SEEDS, trials=runs, runs=runs // 2),
        PAPER: partial(bench.tune, **plain),
        "random search": partial(bench.tune, **plain, method="random"),
        "Optuna (TPE)": partial(rival_tuners.optuna_tpe, bench, runs, SEEDS),
    }
    if options.smac:
        name = "SMAC3" if options.thorough else "SMAC3, shortened acquisition search"
        found[name] = partial(rival_tuners.smac, bench, runs, SEEDS, options.smac, options.thorough)
    return found


def contest(options: argparse.Namespace, seed: int) -> dict[str, tuple[float, float]]:
    """For the start and each method: the mean held-out value of its choice, and its saving in percent."""
    study = study_of(seed, options.start)
    subject, (found,) = study.subject, study.classes
    sources = {source.name: source for source in found.train + found.test}
    cache = Cache(options.cache / f"{options.start}-{seed}.jsonl")

    def cost(params: Params, instance: str, run_seed: int) -> float:
        job = Job(target=subject.target, params=params, source=sources[instance], seed=run_seed, budget=subject.budget)
        return cache.keep(f"{config_id(params)} {instance} {run_seed}", lambda: subject.target.run(job).value)

    bench = Bench(cost, Space(subject.space), seed, [s.name for s in found.train], [s.name for s in found.test])
    searches = methods(bench, options)
    chosen = {name: cache.keep(f"{name} {options.runs}", search) for name, search in searches.items()}
    pairs = pairs_of(seed, "test", bench.test, SEEDS)
    return {
        name: (fmean(cost(params, *pair) for pair in pairs), bench.judge(params, SEEDS).mean)
        for name, params in ({"the start": bench.start} | chosen).items()
    }


def lead(results: list[dict[str, tuple[float, float]]], one: str, other: str) -> str:
    """How many points more one method saves than another, paired by study seed."""
    return with_interval([result[one][1] - result[other][1] for result in results])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--start", default="default", help="the preset that the studies start from")
    parser.add_argument("--runs", type=int, default=600, help="for each method and study seed")
    parser.add_argument("--seeds", type=int, default=10, help="study seeds")
    parser.add_argument("--smac", metavar="PYTHON", help="the interpreter of an environment with `pip install smac`")
    parser.add_argument("--thorough", action="store_true", help="SMAC's full acquisition search: over an hour more")
    parser.add_argument("--cache", type=Path, default=ROOT / "studies" / "benchmark-tuners")
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    options.cache.mkdir(parents=True, exist_ok=True)
    study_of(1, options.start).subject.target.prepare()
    results = list(parallel_map(partial(contest, options), range(1, options.seeds + 1), options.jobs))
    rows = [
        (
            name,
            *(f"{fmean(result[name][column] for result in results):.2f}" for column in (0, 1)),
            "" if name == OURS else lead(results, OURS, name),
        )
        for name in results[0]
    ]
    write_results(
        "tuners",
        "Tuners at equal solver runs",
        f"`{options.start}` in the space `wide` on `{CLASS}` at work {WORK}. Each method has {options.runs} runs on "
        f"10 training instances, confirmation included; its choice is judged on 20 others with {SEEDS} seeds. "
        f"Study seeds 1 to {options.seeds}, with paired 95% t-intervals over them. Optuna and SMAC3 begin with the "
        "start and see the same scores. Their settings are the defaults, except that a shortened SMAC3 "
        "seeks each configuration among 300 random ones and 2 local searches, not 5,000 and 10.",
        table(("method", "held-out cost", "saving over the start, %", "ours saves more by, points"), rows),
        f"With half the runs, ours saves {lead(results, HALF, PAPER)} points more than the paper's protocol.",
        packages=("scikit-optimize", "optuna"),
    )


if __name__ == "__main__":
    main()
