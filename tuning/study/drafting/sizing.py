"""How many runs a study can afford in a given time, and of how much work each."""

import math
from dataclasses import dataclass, replace

USUAL_WORK = 1.0
"""The budget of the preset `default`, with which a user plans unless they choose another."""

FEWEST_RUNS, MOST_RUNS = 120, 600
"""Below the one, shorter runs serve better than fewer. Above the other, longer runs serve better than more."""

_STARTING = 15.0  # seconds, for imports, the report and MLflow's store
_BESIDE_A_RUN = 0.06  # seconds of one core, for checking and recording a run, and its share of fitting the model
_JUDGED = 2  # approaches on the test days: the start, which is `default`, and the best trial


@dataclass(frozen=True)
class Size:
    """A search of `runs` runs, and `test_seeds` runs per approach on each of `test` days, all of `work` each."""

    work: float
    runs: int
    test: int
    test_seeds: int
    cores: int

    @property
    def test_runs(self) -> int:
        return _JUDGED * self.test * self.test_seeds

    @property
    def minutes(self) -> float:
        """The time that it is likely to take, if a unit of work takes a second."""
        busy = (self.runs + self.test_runs) * (self.work + _BESIDE_A_RUN)
        return (_STARTING + busy / self.cores) / 60


def size_for(minutes: float, *, train: int, test: int, requests: int, cores: int) -> Size:
    """The study that best fills the time. If even the smallest that makes sense takes longer, it is that one.

    Args:
        minutes: Of wall time.
        train: The number of training days.
        test: The number of test days.
        requests: The most on any day. A run must have the work for several times its first plan.
        cores: The runs at a time.
    """
    available = (60 * minutes - _STARTING) * cores
    least_work = _two_digits(max(0.02, 7e-7 * requests**2))  # a first plan takes about 1.4e-7 × requests²
    size = Size(max(USUAL_WORK, least_work), FEWEST_RUNS, test, test_seeds=2, cores=cores)

    def work_for(size: Size) -> float:
        return _two_digits(max(available / (size.runs + size.test_runs) - _BESIDE_A_RUN, least_work))

    def runs_for(size: Size) -> int:
        return math.floor(available / (size.work + _BESIDE_A_RUN)) - size.test_runs

    if size.minutes > minutes:
        size = replace(size, work=work_for(size))
        fewest = max(4 * train, 24)  # the start and the winner run on every training day, beside some other trials
        return replace(size, runs=max(runs_for(size), fewest))
    if runs_for(size) > 2 * FEWEST_RUNS:
        size = replace(size, test_seeds=3)
    size = replace(size, runs=min(runs_for(size), MOST_RUNS))
    return replace(size, work=work_for(size)) if size.runs == MOST_RUNS else size


def _two_digits(number: float) -> float:
    """Rounded down, give or take the last bit."""
    unit = 10.0 ** (math.floor(math.log10(number)) - 1)
    return float(f"{math.floor(number / unit + 1e-9) * unit:.2g}")
