"""What the report's sections say, worked out from a study's results."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from gga.solvers.parameter import Params, Weights
from tuning import verdict
from tuning.identity import config_id
from tuning.plural import counted
from tuning.record.results import ClassResult, Run, StudyResult
from tuning.records import Trial
from tuning.report.charts import Progress, progress
from tuning.report.importance import Effect, effects
from tuning.report.wording import setting
from tuning.space import flatten


@dataclass(frozen=True)
class WeightGroup:
    """A panel of the paper's Figure 8. `shares` has each class's best trial, by the class's name."""

    name: str
    options: tuple[str, ...]
    start: list[float]
    shares: dict[str, list[float]]


@dataclass(frozen=True)
class ClassDetail:
    result: ClassResult
    best: Trial | None
    outcomes: Counter[str]  # trials by status
    progress: Progress | None
    effects: list[Effect]
    settings: list[tuple[str, str, str]]  # a parameter's name, its value at the start and in the best trial
    failures: list[tuple[str, int]]  # the commonest causes, with the number of runs


def headline(study: StudyResult) -> str:
    """The whole study in a sentence."""
    verdicts = Counter(result.verdict for result in study.classes)
    total, tuned, done = len(study.classes), verdicts["tuned"], len(study.classes) - verdicts[None]
    if not done:
        return "This study is unfinished, and has no verdict yet."
    if done < total:
        return f"This study is unfinished: {done} of {total} classes judged so far, {tuned} with a proven gain."
    if not tuned:
        return "Tuning proved no gain, so keep the start."
    if tuned == total:
        return "Tuning paid off" + ("." if total == 1 else f" in {'both' if total == 2 else f'all {total}'} classes.")
    return f"Tuning paid off in {tuned} of {counted(total, 'class')}. Elsewhere, keep the start."


def overall_table(study: StudyResult) -> dict[str, verdict.HeldOut]:
    """The paper's Table 3 over the test instances of all finished classes."""
    pooled: dict[str, dict[str, list[Run]]] = defaultdict(lambda: defaultdict(list))
    for position, result in enumerate(study.classes):
        for approach, runs in result.held_out_runs.items():
            for run in runs:
                pooled[approach][f"{position} {run.instance}"].append(run)
    return verdict.table(pooled)


def best_trial(result: ClassResult) -> Trial | None:
    """The trial that was judged on the test instances, or else the leader so far."""
    complete = (trial for trial in result.trials if trial.status == "complete" and trial.score is not None)
    return result.chosen.get("tuned") or min(complete, key=lambda trial: trial.score or 0.0, default=None)


def weight_groups(study: StudyResult) -> list[WeightGroup]:
    best = {result.name: trial.params for result in study.classes if (trial := best_trial(result))}
    groups = []
    for parameter in study.space:
        if isinstance(parameter, Weights):
            rows = [params.get(parameter.name, {}) for params in (study.start, *best.values())]
            # The start may give weight to an option that is not tuned.
            options = tuple(dict.fromkeys([*parameter.options, *(name for row in rows for name in row if row[name])]))
            start, *shares = ([row.get(option, 0.0) for option in options] for row in rows)
            groups.append(WeightGroup(parameter.name, options, start, dict(zip(best, shares, strict=True))))
    return groups


def class_detail(study: StudyResult, result: ClassResult) -> ClassDetail:
    best = best_trial(result)
    start, found = flatten(study.start), flatten(best.params) if best else {}

    def shown(params: Params, name: str) -> str:
        """An option that the weights do not list has weight 0. Any other absent value is an inactive parameter's."""
        values = flatten(params)
        if name in values or any(name.startswith(f"{key}.") and isinstance(params[key], dict) for key in params):
            return setting(values.get(name, 0))
        return "inactive"

    # Random search's trials count too: they ran on the same instances, and cover the space more evenly.
    scored = {
        config_id(trial.params): (trial.params, trial.score)
        for trial in (*result.random_trials, *result.trials)
        if trial.status in ("complete", "dropped") and trial.score is not None
    }
    return ClassDetail(
        result=result,
        best=best,
        outcomes=Counter(trial.status for trial in result.trials),
        progress=progress(result),
        effects=effects(study.space, list(scored.values())),
        settings=[(name, shown(study.start, name), shown(best.params if best else {}, name)) for name in start | found],
        failures=Counter(run.cause or "unknown" for run in result.runs if run.value is None).most_common(5),
    )
