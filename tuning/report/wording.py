"""Numbers and a study's settings in words, for the report and for MLflow's summaries."""

import shlex
from typing import TYPE_CHECKING, Any

from gga.solvers.config import preset_names
from tuning.plural import counted

if TYPE_CHECKING:
    from tuning.record.results import StudyResult

METHODS = {"bayes": "Bayesian optimization", "random": "random search"}
APPROACHES = {name: name for name in preset_names()}
APPROACHES |= {"start": "Start", "tuned": "Tuned", "random": "Random search", "alns": "ALNS"}


def number(value: float | None, unit: str = "") -> str:
    """Two decimals, unless those would hide a small value or drown in a large one."""
    if value is None:
        return "–"
    if 0 < abs(value) < 0.1 or abs(value) >= 1e15:
        return f"{value:.2g}{unit}"
    return f"{value + 0.0:,.{0 if abs(value) >= 1e6 else 2}f}{unit}"


def percent(value: float | None) -> str:
    return "–" if value is None else number(value, "%") if abs(value) >= 0.1 else f"{value + 0.0:.2f}%"


def setting(value: Any) -> str:
    """A parameter's value, short."""
    if isinstance(value, bool):
        return str(value).lower()
    return f"{float(f'{value:.4g}'):g}" if isinstance(value, float) else str(value)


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
    size = f"up to {counted(tuner['runs'], 'run')} a class" if tuner.get("runs") else counted(tuner["trials"], "trial")
    search = [METHODS[tuner["method"]], size, counted(tuner["seeds"], "seed")]
    return found | {"Search": ", ".join(search + ["raced"] * tuner["race"]), "Seed": str(study.seed)}
