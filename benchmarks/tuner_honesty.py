"""Does the tuner sell noise as a gain, and how many runs does a real gain cost? About five minutes of one core."""

import argparse
from statistics import fmean

from benchmarks.harness import parallel_map, table, write_results
from benchmarks.in_memory import PLAIN, Bench, noise
from gga.solvers.parameter import Number, Params, Weights
from tuning.identity import seed_of
from tuning.space import Space

SPACE = Space(
    [
        Number("x", "", 0.2, 0.0, 1.0),
        Number("y", "", 0.8, 0.0, 1.0),
        Weights("mix", "", {"a": 0.2, "b": 0.2, "c": 0.6}, ("a", "b", "c")),
    ]
)
BOTTOM = SPACE.encode([{"x": 0.7, "y": 0.35, "mix": {"a": 0.6, "b": 0.3, "c": 0.1}}])
START = SPACE.encode([{parameter.name: parameter.default for parameter in SPACE.parameters}])
GAIN = 0.08
METHODS = {"ours": {}, "the paper's protocol": PLAIN, "random search": PLAIN | {"method": "random"}}


def size(instance: str) -> float:
    return 100.0 + seed_of(instance) % 900


def pure_noise(params: Params, instance: str, seed: int) -> float:
    return size(instance) * (1 + 0.05 * noise(params, instance, seed))


def height(params: Params) -> float:
    """1 at the start and 0 at the bottom."""
    return float(((SPACE.encode([params]) - BOTTOM) ** 2).sum() / ((START - BOTTOM) ** 2).sum())


def bowl(params: Params, instance: str, seed: int) -> float:
    return size(instance) * (1 + GAIN * (height(params) - 1) + GAIN / 8 * noise(params, instance, seed))


def says_tuned(seed: int) -> bool:
    bench = Bench(pure_noise, SPACE, seed, train=[f"train-{n}" for n in range(4)], test=[f"test-{n}" for n in range(8)])
    return bench.judge(bench.tune(trials=10, initial=6, seeds=2), seeds=2).proven


def descend(case: tuple[str, int]) -> tuple[float, int]:
    """The share of the attainable gain that a method gets, free of noise, and its runs."""
    method, seed = case
    bench = Bench(bowl, SPACE, seed)
    return 1 - height(bench.tune(**METHODS[method])), bench.spent


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=200, help="on pure noise")
    parser.add_argument("--bowls", type=int, default=20)
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    false = sum(parallel_map(says_tuned, range(1, options.studies + 1), options.jobs))
    rows = []
    for method in METHODS:
        cases = [(method, seed) for seed in range(1, options.bowls + 1)]
        shares, runs = zip(*parallel_map(descend, cases, options.jobs), strict=True)
        rows.append((method, f"{fmean(shares):.1%}", f"{min(shares):.1%}", f"{fmean(runs):.0f}", max(runs)))
    write_results(
        "tuner_honesty",
        "The tuner on functions whose truth is known",
        f'Where the cost is pure noise, {false} of {options.studies} studies say "tuned" '
        "(10 trials, 4 training and 8 test instances, 2 seeds). The 95% interval allows 2.5% in the long run.",
        "On a bowl in two numbers and three weights, with noise an eighth of the attainable gain: 30 trials on "
        f"10 instances × 5 seeds, study seeds 1 to {options.bowls}. Runs include the confirmation.",
        table(("method", "share of the gain, mean", "lowest", "runs, mean", "most"), rows),
        packages=("scikit-optimize",),
    )


if __name__ == "__main__":
    main()
