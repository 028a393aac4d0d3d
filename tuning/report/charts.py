"""The geometry of the report's charts. The templates draw them, which keeps sixty classes quick and the file small."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import quantiles

from matplotlib.ticker import MaxNLocator

from tuning.record.results import ClassResult
from tuning.report.progress import Step, best_so_far


@dataclass(frozen=True)
class Axis:
    """Round ticks, of which the first and the last are the axis's ends."""

    ticks: tuple[float, ...]

    @classmethod
    def around(cls, values: Sequence[float], *, integer: bool = False) -> "Axis":
        low, high = min([0.0, *values]), max([0.0, *values])
        ticks = MaxNLocator(5, steps=[1, 2, 5, 10], integer=integer).tick_values(low, high if high > low else 1.0)
        return cls(tuple(float(f"{tick:.6g}") + 0.0 for tick in ticks))

    def at(self, value: float) -> float:
        """How far along the axis `value` lies, in percent. What lies beyond an end is put on it."""
        share = (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
        return round(100 * min(max(share, 0.0), 1.0), 2)


@dataclass(frozen=True)
class Progress:
    """Best so far against runs spent, as savings over the start: in percent, or else in the cost's unit."""

    x: Axis
    y: Axis
    lines: dict[str, list[tuple[float, float]]]  # by approach, the corners of its staircase
    trials: list[tuple[Step, float]]  # the study's own, each with its saving


def gain_bars(classes: Sequence[ClassResult]) -> dict[str, Axis]:
    """The axis on which each class's gain is drawn. Those in percent share one, so that their bars compare."""

    def ends(result: ClassResult) -> list[float]:
        return [value for value in vars(result.gain).values() if value is not None]

    shared = Axis.around([value for result in classes if result.relative for value in ends(result)])
    return {result.name: shared if result.relative else Axis.around(ends(result)) for result in classes if ends(result)}


def progress(result: ClassResult) -> Progress | None:
    """None until there is a trial to set against the start."""
    unit = -100.0 if result.relative else -1.0
    searches = {"tuned": best_so_far(result.trials)}
    if len(searches["tuned"]) < 2:
        return None
    if result.random_trials and result.random_trials != result.trials:
        searches["random"] = best_so_far(result.random_trials)
    lines = {}
    for approach, steps in searches.items():
        corners: list[tuple[float, float]] = []
        for step in steps:
            if not corners or corners[-1][1] != unit * step.best or step is steps[-1]:
                corners += [(step.runs, level) for _, level in corners[-1:]] + [(step.runs, unit * step.best)]
        lines[approach] = corners
    scored = [(step, step.trial.score) for step in searches["tuned"] if step.trial.status != "failed"]
    trials = [(step, unit * score) for step, score in scored if score is not None]
    spent, levels = zip(*(corner for corners in lines.values() for corner in corners), strict=True)
    # One disastrous trial must not flatten the lines, so the axis reaches down only as far as is of interest.
    savings = [saving for _, saving in trials]
    floor = max(min(savings), -max(levels)) if max(levels) > 0 else quantiles([0.0, *savings], method="inclusive")[0]
    return Progress(Axis.around(spent, integer=True), Axis.around([*levels, floor]), lines, trials)
