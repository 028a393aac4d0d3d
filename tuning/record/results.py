"""The read-only view of a study's folder, finished or not. It needs `study.db` alone, and opens under any version."""

from __future__ import annotations

import tempfile
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from gga.errors import InputError
from gga.solvers.budget import Budget
from gga.solvers.parameter import Parameter, Params
from tuning import verdict
from tuning.conditions import Rules
from tuning.identity import ALNS, config_id, file_stem
from tuning.record.store import ClassRecord, read_record
from tuning.records import Outcome, Phase, RunKey, Trial
from tuning.space import overlay
from tuning.study.schema import parameter_from_table
from tuning.verdict import FEWEST_TEST_INSTANCES, Gain, HeldOut, Scale

if TYPE_CHECKING:
    from gga.model.instance import Instance
    from gga.model.plan import Plan


@dataclass(frozen=True, kw_only=True)
class Run(Outcome):
    """One solve. A run that several methods share goes by the study's own; the ALNS baseline has no trial."""

    method: str
    trial: int | None
    config: int
    phase: Phase
    instance: str
    seed: int
    score: float | None


@dataclass(frozen=True, kw_only=True)
class ClassResult:
    """A class so far. Until it is finished it has no verdict, and its held-out fields are empty.

    The approaches judged on the test instances are "start", "tuned" and the study's baselines, "random" and "alns".
    """

    name: str
    train: tuple[str, ...]
    test: tuple[str, ...]
    trials: tuple[Trial, ...]  # of the study's method, in order
    random_trials: tuple[Trial, ...]  # of the random-search baseline
    runs: tuple[Run, ...] = field(repr=False)
    chosen: dict[str, Trial]  # by approach, ALNS aside
    held_out_runs: dict[str, tuple[Run, ...]] = field(repr=False)  # by approach
    held_out: dict[str, HeldOut]  # by approach
    relative: bool  # whether scores are shares of the start's value, or else plain differences
    gain: Gain
    verdict: Literal["tuned", "start"] | None
    params: Params  # of the space, following the verdict
    features: dict[str, Any]
    config_file: Path  # where its export lies once it is finished
    sample: str | None = field(repr=False)  # the JSON of one instance, if the solver is built in

    @property
    def finished(self) -> bool:
        return self.verdict is not None

    @property
    def tuning_runs(self) -> int:
        """The runs that the study's method spent on training instances, confirmation included."""
        return sum(trial.runs + trial.confirm_runs for trial in self.trials)

    @property
    def failed_runs(self) -> int:
        return sum(run.value is None for run in self.runs)

    @property
    def conclusion(self) -> str:
        """The verdict and its reason, in a sentence."""
        if not self.finished:
            done = sum(trial.status != "running" for trial in self.trials)
            return f"No verdict yet: {done} trials and {len(self.runs)} runs are done."
        others = self.trials[1:]
        if others and all(trial.status == "failed" for trial in others):
            return f"Keep the start: every other trial failed, the first with {others[0].cause}."
        few = f"an interval needs {FEWEST_TEST_INSTANCES} test instances, and {len(self.test)} is too few"
        if self.chosen["tuned"].number == 0:
            also = f" Also, {few}." if len(self.test) < FEWEST_TEST_INSTANCES else ""
            return f"Keep the start: no other configuration did better on the training instances.{also}"
        if failure := next((run for run in self.held_out_runs["tuned"] if run.value is None), None):
            return f"Keep the start: the best trial failed on the test instance {failure.instance}: {failure.cause}."
        if self.gain.mean is None:
            return f"Keep the start: {few}."
        if self.gain.low is None or self.gain.high is None:
            return f"Keep the start: the best trial saves {self._amount(self.gain.mean)}, but {few}."
        compared = (self.held_out[approach] for approach in ("start", "tuned"))
        penalised = ", penalties for unserved requests included," if any(row.mean_unserved for row in compared) else ""
        saving = (
            f"saves {self._amount(self.gain.mean)}{penalised} on {len(self.test)} test instances "
            f"(95% interval {self._amount(self.gain.low)} to {self._amount(self.gain.high)})"
        )
        if self.verdict == "tuned":
            return f"Use the tuned configuration: it {saving}."
        return f"Keep the start: the best trial {saving}, which proves no gain."

    def _amount(self, gain: float) -> str:
        return f"{gain:.2f}%" if self.relative and not 0 < abs(gain) < 0.01 else f"{gain:.3g}" + "%" * self.relative


@dataclass(frozen=True, kw_only=True)
class StudyResult:
    """`target` has one of `solver`, `function` and `command`; a solver also has `config`, `objective` and `params`."""

    folder: Path
    id: str
    name: str
    version: str
    seed: int
    target: dict[str, Any]
    budget: Budget | None
    space: tuple[Parameter, ...]
    rules: Rules = field(default_factory=Rules)  # when each parameter is active, and what is forbidden
    start: Params  # the start's values in the space, without those that are inactive in it
    tuner: dict[str, Any]  # the study's [tuner] table, with every default filled in
    baselines: tuple[str, ...]
    classes: tuple[ClassResult, ...]

    @property
    def finished(self) -> bool:
        return all(result.finished for result in self.classes)

    def solve_sample(self, result: ClassResult) -> tuple[Instance, Plan] | None:
        """One of a finished class's instances, with a plan by its exported configuration, if the solver is built in."""
        if result.sample is None:
            return None
        import gga

        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "sample.json")
            path.write_text(result.sample, encoding="utf-8")
            instance = gga.read_instance(path)
        config = gga.load_config("default", solver=self.target["solver"])
        config = config.with_params(overlay(self.target["params"], result.params))
        return instance, gga.solve(instance, config, budget=self.budget, objective=self.target["objective"])


def read_results(folder: str | Path) -> StudyResult:
    """What the study in a folder has found so far. Safe to call while it runs."""
    folder = Path(folder)
    record = read_record(folder)
    if record is None:
        raise InputError(f"{folder}: no study.db here; name the folder that `ggatune tune` wrote, such as studies/NAME")
    study = record.definition
    runs: dict[str, dict[RunKey, Outcome]] = defaultdict(dict)
    for key, outcome in record.runs.items():
        runs[key.class_name][key] = outcome
    return StudyResult(
        folder=folder,
        id=record.id,
        name=study["name"],
        version=record.version,
        seed=study["seed"],
        target=study["target"],
        budget=Budget(**study["budget"]) if study["budget"] else None,
        space=tuple(parameter_from_table(name, table) for name, table in study["space"].items()),
        rules=Rules.from_data(study),
        start=study["start"],
        tuner=study["tuner"],
        baselines=tuple(study["baselines"]),
        classes=tuple(_class_result(name, found, runs[name], study, folder) for name, found in record.classes.items()),
    )


def _class_result(
    name: str, record: ClassRecord, outcomes: dict[RunKey, Outcome], study: dict[str, Any], folder: Path
) -> ClassResult:
    method = study["tuner"]["method"]
    trials = {wanted: tuple(t for t in record.trials if t.method == wanted) for wanted in (method, "random")}
    start = config_id(study["start"])
    starts = [(k, run.value) for k, run in outcomes.items() if k.config == start and run.value is not None]
    training = Scale.of((key.instance, value) for key, value in starts if key.phase == "train")
    testing = Scale.of((key.instance, value) for key, value in starts if key.phase != "confirm")
    runs = _runs(outcomes, trials[method] + trials["random"], training, testing)

    chosen: dict[str, Trial] = {}
    judged: dict[str, int] = {}
    if record.chosen is not None:
        chosen = {"start": trials[method][0], "tuned": trials[method][record.chosen[method]]}
        if "random" in study["baselines"]:
            chosen["random"] = trials["random"][record.chosen["random"]]
        judged = {approach: config_id(trial.params) for approach, trial in chosen.items()}
        if "alns" in study["baselines"]:
            judged["alns"] = ALNS
    held_out = {a: tuple(r for r in runs if r.phase == "test" and r.config == c) for a, c in judged.items()}
    by_instance = {approach: _by_instance(found) for approach, found in held_out.items()}
    gain = verdict.gain(by_instance.get("tuned", {}), testing)
    return ClassResult(
        name=name,
        train=tuple(record.instances["train"]),
        test=tuple(record.instances["test"]),
        trials=trials[method],
        random_trials=trials["random"] if "random" in study["baselines"] else (),
        runs=runs,
        chosen=chosen,
        held_out_runs=held_out,
        held_out=verdict.table(by_instance),
        relative=testing.relative,
        gain=gain,
        verdict=None if not chosen else "tuned" if gain.proven else "start",
        params=chosen["tuned"].params if gain.proven else study["start"],
        features=record.features or {},
        config_file=folder / "configs" / f"{file_stem(name)}.toml",
        sample=record.sample,
    )


def _runs(outcomes: dict[RunKey, Outcome], trials: tuple[Trial, ...], train: Scale, test: Scale) -> tuple[Run, ...]:
    """The runs with their trials and scores, in an order that does not depend on when they ended."""
    owners: dict[int, tuple[str, int | None]] = {config_id(t.params): (t.method, t.number) for t in reversed(trials)}
    runs = []
    for key, outcome in outcomes.items():
        scale = test if key.phase == "test" else train
        known = key.instance in scale.means
        method, trial = owners.get(key.config, ("alns", None))
        runs.append(
            Run(
                **vars(outcome),
                method=method,
                trial=trial,
                config=key.config,
                phase=key.phase,
                instance=key.instance,
                seed=key.seed,
                score=scale.score(key.instance, outcome.value) if known and outcome.value is not None else None,
            )
        )
    phases = ("train", "confirm", "test")
    return tuple(sorted(runs, key=lambda r: (phases.index(r.phase), r.method, r.trial or 0, r.instance, r.seed)))


def _by_instance(runs: tuple[Run, ...]) -> dict[str, list[Run]]:
    grouped = defaultdict(list)
    for run in runs:
        grouped[run.instance].append(run)
    return grouped
