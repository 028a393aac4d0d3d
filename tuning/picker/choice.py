"""The right configuration for a new day: the export whose class of instances is most like it."""

import logging
import math
import statistics
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from gga.errors import InputError
from gga.formats.text import read_toml
from gga.model.instance import Instance
from gga.model.plan import Objective
from gga.shipped import shipped
from gga.solvers.budget import Budget
from gga.solvers.config import Config, load_config, preset_names
from tuning.picker.features import FEATURES, measure

log = logging.getLogger(__name__)

SHIPPED = "tuned"
"""The name by which the shipped folder of exports is asked for."""

VERSION = 1
"""Of the features' definitions, which stored exports rely on: a later version must go on measuring these too."""

UNLIKE = 4.0
"""An instance is unlike a class if one feature lies more than this many deviations from the class's mean."""

FAR_BUDGET = 3.0
"""A budget this many times larger or smaller than the tuned one gets a note."""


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
        return max(self.deviations, key=self.deviations.__getitem__)

    @property
    def alike(self) -> bool:
        return self.deviations[self.farthest] <= UNLIKE

    def describe(self, name: str) -> str:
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


def choose_config(
    config: str | Path,
    instance: Instance,
    *,
    solver: str | None = None,
    budget: Budget | None = None,
    objective: Objective = "cost",
) -> Config:
    """The configuration for `instance` from a preset's name, a file, a folder of exports, or `"tuned"`.

    From a folder it takes the class most like the instance, or the study's start if none is alike, and logs why.
    `budget` and `objective` are those of the coming run: it warns where they are far from the tuned ones.
    """
    folder = _folder_of(config)
    chosen = load_config(config, solver=solver) if folder is None else _pick(folder, instance, solver, objective)
    _warn_of_other_conditions(chosen, budget, objective)
    return chosen


def _folder_of(config: str | Path) -> Path | None:
    """The folder that is meant, if any. The user's own `tuned/` goes before the shipped one."""
    if config in preset_names() and not any(Path(config).glob("*.toml")):
        return None
    path = Path(config)
    if (path / "study.db").is_file() and (path / "configs").is_dir():
        return path / "configs"
    if path.is_dir():
        return path
    return shipped(SHIPPED) if config == SHIPPED else None


def _read_exports(folder: Path) -> dict[Path, Mapping[str, Any]]:
    """The `[tuned_for]` table of each file in the folder that has usable features."""
    exports: dict[Path, Mapping[str, Any]] = {}
    for path in sorted(folder.glob("*.toml")):
        if path.name.startswith("."):
            continue
        tuned_for = read_toml(path).get("tuned_for")
        if not isinstance(tuned_for, dict) or not tuned_for.get("features"):
            log.warning("%s is passed over: it has no features in [tuned_for], so no instance can be matched", path)
        else:
            _check_summary(tuned_for["features"], path)
            exports[path] = tuned_for
    if not exports:
        raise InputError(
            f"{folder}: holds no exported configuration to pick from; "
            "fill it with `ggatune export DIR --to FOLDER`, or give --config a file or a preset"
        )
    return exports


def _check_summary(summary: Any, path: Path) -> None:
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


def _pick(folder: Path, instance: Instance, solver: str | None, objective: Objective) -> Config:
    """Exports for another solver or objective count only if there are no others."""
    exports = _read_exports(folder)
    if solver is not None:
        exports = {path: found for path, found in exports.items() if load_config(path).solver == solver} or exports
    exports = {path: found for path, found in exports.items() if found.get("objective") == objective} or exports
    features = measure(instance)
    if not features:
        return _start(next(iter(exports)), solver, f"{instance.name} has nothing to plan, so it is unlike any class")
    names = {path: tuned_for.get("class", path.stem) for path, tuned_for in exports.items()}
    fits = {path: likeness(features, tuned_for["features"]) for path, tuned_for in exports.items()}
    best, *others = sorted(fits, key=lambda path: (not fits[path].alike, fits[path].misfit))
    fit = fits[best]
    if not fit.alike:
        nearest = f"the nearest, {names[best]}, differs in {fit.describe(fit.farthest)}"
        return _start(best, solver, f"{instance.name} is unlike any class in {folder} ({nearest})")

    # The reason given is what tells the class from the runner-up, or for a lone class what is nearest.
    rival = fits[others[0]].deviations if others else dict.fromkeys(FEATURES, 0.0)
    telling = sorted(FEATURES, key=lambda name: fit.deviations[name] - rival[name])[:2]
    reasons = "; ".join(map(fit.describe, telling))
    log.info("picked class %s (%s) as the most like %s: %s", names[best], best, instance.name, reasons)
    return load_config(best, solver=solver)


def _start(export: Path, solver: str | None, why: str) -> Config:
    """The configuration from which the export's study started, at the study's budget; else the default preset."""
    tuned = load_config(export, solver=solver)
    recorded = tuned.tuned_for.get("start")
    if isinstance(recorded, Mapping) and isinstance(recorded.get("params"), Mapping):
        start = replace(tuned.with_params(recorded["params"]), name=str(recorded.get("name", "start")), tuned_for={})
    else:
        start = load_config("default", solver=tuned.solver)
    log.warning("%s; falling back on the start configuration, %s", why, start.name)
    return start


def _warn_of_other_conditions(config: Config, budget: Budget | None, objective: Objective) -> None:
    if not config.tuned_for:
        return
    tuned_objective = config.tuned_for.get("objective", objective)
    if tuned_objective != objective:
        log.warning("%s was tuned for the objective %s, but this run's is %s", config.name, tuned_objective, objective)
    if budget and _far_apart(budget, config.budget):
        log.warning(
            "%s was tuned for a budget of %s; this run's, %s, is far from that, so the gain may not carry over",
            config.name,
            config.budget,
            budget,
        )


def _far_apart(one: Budget, other: Budget) -> bool:
    """A unit of work counts as a second. Iterations cannot be compared with either."""
    if (one.iterations is None) != (other.iterations is None):
        return True
    low, high = sorted(amount for budget in (one, other) for amount in budget.as_dict().values())
    return high >= FAR_BUDGET * low
