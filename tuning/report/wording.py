"""Numbers and a study's settings in words, for the report and for MLflow's summaries."""

import shlex
from typing import TYPE_CHECKING, Any

from gga.solvers.parameter import Params

if TYPE_CHECKING:
    from tuning.results import StudyResult

METHODS = {"bayes": "Bayesian optimization", "random": "random search"}
APPROACHES = {"start": "Start", "tuned": "Tuned", "random": "Random search", "alns": "ALNS"}


def number(value: float | None, unit: str = "") -> str:
    """Two decimals, unless those would hide a small value or drown in a large one."""
    if value is None:
        return "–"
    if 0 < abs(value) < 0.1 or abs(value) >= 1e15:
        return f"{value:.2g}{unit}"
    return f"{value + 0.0:,.{0 if abs(value) >= 1e6 else 2}f}{unit}"


def percent(value: float | None) -> str:
    return "–" if value is None else number(value, "%") if abs(value) >= 0.1 else f"{value + 0.0:.2f}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "es" if noun.endswith("s") else "s")


def setting(value: Any) -> str:
    """A parameter's value, short."""
    if isinstance(value, bool):
        return str(value).lower()
    return f"{float(f'{value:.4g}'):g}" if isinstance(value, float) else str(value)


def flat(params: Params) -> dict[str, Any]:
    """The values with each weight on its own, as in `repair.greedy`."""
    values: dict[str, Any] = {}
    for name, value in params.items():
        values |= {f"{name}.{key}": each for key, each in value.items()} if isinstance(value, dict) else {name: value}
    return values


def facts(study: "StudyResult") -> dict[str, str]:
    """What was tuned and how, by label."""
    target, tuner = study.target, study.tuner
    if target.get("solver"):
        found = {"Solver": f"{target['solver'].upper()}, starting from {target['config']}"}
        found["Objective"] = target["objective"]
        if day := target.get("simulate"):
            found["Simulated day"] = ", ".join(f"{name} {setting(value)}" for name, value in day.items())
    elif target.get("function"):
        found = {"Function": target["function"]}
    else:
        found = {"Command": shlex.join(target["command"])}
    if study.budget:
        found["Budget of a run"] = str(study.budget)
    search = [METHODS[tuner["method"]], counted(tuner["trials"], "trial"), counted(tuner["seeds"], "seed")]
    return found | {"Search": ", ".join(search + ["raced"] * tuner["race"]), "Seed": str(study.seed)}
