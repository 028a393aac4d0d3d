"""Scores, and the judgement on the test instances: the paper's Table 3, the gain and its interval."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, stdev

from tuning.measures import gap_pct
from tuning.records import Outcome

FEWEST_TEST_INSTANCES = 5
"""Below this an interval would rest on the t-distribution's assumptions more than on the data, so none is given."""

ByInstance = Mapping[str, Sequence[Outcome]]


@dataclass(frozen=True)
class Scale:
    """Turns values into scores, (value - m) / |m|, where m is the start's mean on the instance.

    Where a mean is 0 or their signs differ, ratios mean nothing, and the score is the plain difference.
    """

    means: Mapping[str, float]
    relative: bool

    @classmethod
    def of(cls, start: Iterable[tuple[str, float]]) -> "Scale":
        """The scale given by the start's (instance, value) pairs."""
        values = defaultdict(list)
        for instance, value in start:
            values[instance].append(value)
        means = {instance: fmean(found) for instance, found in values.items()}
        return cls(means, all(m > 0 for m in means.values()) or all(m < 0 for m in means.values()))

    def score(self, instance: str, value: float) -> float:
        mean = self.means[instance]
        return (value - mean) / (abs(mean) if self.relative else 1.0)


@dataclass(frozen=True)
class Gain:
    """The saving over the start with its 95% interval: in percent if scores are relative, else in the cost's unit."""

    mean: float | None = None
    low: float | None = None
    high: float | None = None

    @property
    def proven(self) -> bool:
        return self.low is not None and self.low > 0


@dataclass(frozen=True)
class HeldOut:
    """A row of Table 3, over the runs that did not fail.

    The error is the paper's (36), against the best value that any run found on the instance; its deviation is over
    instances. `best_found` counts the instances on which this approach found that value. There is no error where a
    best value is 0.
    """

    mean_cost: float | None
    mean_error_pct: float | None
    sd_error_pct: float | None
    best_found: int
    mean_seconds: float
    mean_unserved: float | None
    mean_vehicles: float | None
    failed_runs: int


def interval(savings: Sequence[float]) -> Gain:
    """The mean of paired savings with its 95% t-interval, or without one if they are too few."""
    if len(savings) < FEWEST_TEST_INSTANCES:
        return Gain(fmean(savings) if savings else None)
    from scipy.special import stdtrit

    mean = fmean(savings)
    reach = float(stdtrit(len(savings) - 1, 0.975)) * stdev(savings) / math.sqrt(len(savings))
    return Gain(mean, mean - reach, mean + reach)


def gain(runs: ByInstance, scale: Scale) -> Gain:
    """One saving per instance, since the runs on an instance are not independent. A failed run rules out a gain."""
    if any(run.value is None for found in runs.values() for run in found):
        return Gain()
    unit = 100.0 if scale.relative else 1.0
    means = {instance: fmean(_values(found)) for instance, found in runs.items()}
    # The same plan, summed in another order, differs in its last digits, and that is no saving.
    same = {instance for instance, mean in means.items() if math.isclose(mean, scale.means[instance], rel_tol=1e-14)}
    return interval([0.0 if name in same else -unit * scale.score(name, mean) for name, mean in means.items()])


def table(approaches: Mapping[str, ByInstance]) -> dict[str, HeldOut]:
    """Table 3, from each approach's runs on the test instances."""
    best: dict[str, float] = {}
    for runs in approaches.values():
        for instance, found in runs.items():
            best[instance] = min([best.get(instance, math.inf), *_values(found)])
    return {name: _row(runs, best) for name, runs in approaches.items() if runs}


def _row(runs: ByInstance, best: Mapping[str, float]) -> HeldOut:
    values = {instance: _values(found) for instance, found in runs.items() if _values(found)}
    errors = [gap_pct(fmean(v), best[i]) for i, v in values.items()] if all(best.values()) else []
    every = [run for found in runs.values() for run in found]
    return HeldOut(
        mean_cost=_mean(run.cost for run in every),
        mean_error_pct=_mean(errors),
        sd_error_pct=stdev(errors) if len(errors) > 1 else 0.0 if errors else None,
        best_found=sum(math.isclose(min(v), best[i], rel_tol=1e-13) for i, v in values.items()),
        mean_seconds=fmean(run.seconds for run in every),
        mean_unserved=_mean(run.unserved for run in every),
        mean_vehicles=_mean(run.vehicles for run in every),
        failed_runs=sum(run.value is None for run in every),
    )


def _values(runs: Iterable[Outcome]) -> list[float]:
    return [run.value for run in runs if run.value is not None]


def _mean(numbers: Iterable[float | None]) -> float | None:
    known = [number for number in numbers if number is not None]
    return fmean(known) if known else None
