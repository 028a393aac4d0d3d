"""A class's features as an export keeps them, and how like that class an instance is."""

import math
import statistics
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gga.errors import InputError
from gga.model.instance import Instance
from tuning.picker.features import FEATURES, measure

VERSION = 1
"""Of the features' definitions, which stored exports rely on: a later version must go on measuring these too."""

UNLIKE = 4.0
"""An instance is unlike a class if one feature lies more than this many deviations from the class's mean."""


def summarise(instances: Iterable[Instance]) -> dict[str, Any]:
    """A class's features, for `features` in an export's `[tuned_for]`.

    For each feature, `typical` is its geometric mean and `spread` its geometric standard deviation.
    """
    measured = [features for features in map(measure, instances) if features]
    if not measured:
        return {}
    logs = {name: [math.log(features[name]) for features in measured] for name in FEATURES}
    return {
        "version": VERSION,
        "instances": len(measured),
        "typical": {name: _short(math.exp(statistics.fmean(values))) for name, values in logs.items()},
        "spread": {name: _short(math.exp(statistics.pstdev(values))) for name, values in logs.items()},
    }


def _short(value: float) -> float:
    return float(f"{value:.4g}")


@dataclass(frozen=True)
class Likeness:
    """How an instance's `features` compare with a class. `deviations` are in units of the class's own variation."""

    features: Mapping[str, float]
    typical: Mapping[str, float]
    deviations: Mapping[str, float]
    misfit: float
    """The negative log-likelihood under independent log-normal features, up to a constant: lower is more alike."""

    @property
    def farthest(self) -> str:
        """The feature in which the instance differs most from the class."""
        return max(self.deviations, key=self.deviations.__getitem__)

    @property
    def alike(self) -> bool:
        return self.deviations[self.farthest] <= UNLIKE

    def describe(self, name: str) -> str:
        """A feature's value beside the class's, for a message."""
        return f"{FEATURES[name].label} {self.features[name]:.3g}, typically {self.typical[name]:.3g}"


def likeness(features: Mapping[str, float], summary: Mapping[str, Any]) -> Likeness:
    """Compare what `measure` found with what `summarise` wrote."""
    deviations, misfit = {}, 0.0
    for name, feature in FEATURES.items():
        # A few files say little about a class, and one says nothing of its spread, so the drift is widened for them.
        # So it is for a small day, whose features are means over few requests.
        drift = feature.drift * math.sqrt(1 + 1 / summary["instances"] + feature.sampled / features["requests"])
        sigma = math.hypot(math.log(summary["spread"][name]), drift)
        deviations[name] = abs(math.log(features[name] / summary["typical"][name])) / sigma
        misfit += deviations[name] ** 2 / 2 + math.log(sigma)
    return Likeness(features, summary["typical"], deviations, misfit)


def check_summary(summary: Any, path: Path) -> None:
    """Raise InputError unless `summary`, from the export at `path`, is what `summarise` writes."""
    mend = "export the study again"
    if not isinstance(summary, dict) or summary.get("version") != VERSION:
        raise InputError(
            f"{path}: tuned_for.features is not of version {VERSION}, which this ggatune reads; upgrade it"
        )
    numbers = {"instances": summary.get("instances")}
    for part in ("typical", "spread"):
        table = summary.get(part)
        numbers |= {f"{part}.{name}": table.get(name) if isinstance(table, dict) else None for name in FEATURES}
    for key, value in numbers.items():
        if not isinstance(value, int | float) or not 0 < value < math.inf:
            raise InputError(f"{path}: tuned_for.features.{key} must be a number above 0; {mend}")
