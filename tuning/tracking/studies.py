"""A study as MLflow shows it: a parent run per class, and below it a run per trial and per approach judged."""

import shlex
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

from tuning.identity import config_id
from tuning.plural import counted
from tuning.record.results import ClassResult, Run, StudyResult, read_results
from tuning.records import Trial
from tuning.report.progress import best_so_far
from tuning.report.wording import APPROACHES, facts, number, percent
from tuning.space import flatten
from tuning.tracking.failures import note_failure
from tuning.tracking.store import Store, connect, find_store, without_password
from tuning.tracking.sync import NOTE_TAG, Entry, Sync, open_experiment, safe_key
from tuning.tracking.views import markdown, markdown_table, save_view

_unreachable: set[Store] = set()
"""The stores whose failure has been noted, so that a long study says it once."""


def mirror(folder: str | Path, tracking_uri: str | None = None) -> bool:
    """Bring MLflow up to date with the study in `folder`, finished or not. Only what has changed is written.

    Args:
        folder: The study's folder, which holds `study.db`.
        tracking_uri: The store. By default `MLFLOW_TRACKING_URI`, or else `mlruns/`.

    Returns:
        Whether MLflow now holds everything. If not, a warning names the cause, and a later call catches up.

    Raises:
        InputError: The folder holds no study, or the URI is a host and port without `http://`.
    """
    study = read_results(folder)
    entries = [_class_entry(study, result) for result in study.classes if result.trials]
    store = find_store(tracking_uri)
    try:
        _log(study, entries, store)
    except Exception as error:  # whatever the store or its drivers raise, the study must go on
        if store not in _unreachable:
            note_failure(store, error, f"Nothing is lost: `{ui_command(folder, tracking_uri)}` catches up.")
        _unreachable.add(store)
        return False
    _unreachable.discard(store)
    return True


def ui_command(folder: str | Path, tracking_uri: str | None = None) -> str:
    """The command line that brings one study up to date in MLflow and shows it there.

    Args:
        folder: The study's folder.
        tracking_uri: The store, if the user named one. A password in it is left out.
    """
    words = ["ggatune", "ui", str(folder)]
    if tracking_uri:
        words += ["--tracking-uri", without_password(str(tracking_uri))]
    return shlex.join(words)


def _log(study: StudyResult, entries: list[Entry], store: Store) -> None:
    with connect(store) as client:
        experiment = open_experiment(client, store, study.id, study.name)
        params = [safe_key(name) for name in flatten(study.start)]
        trial_columns = {"metrics": ["score", "solver_runs"], "tags": ["class", "outcome"], "params": params}
        save_view(client, experiment, "trials", kind="trial", **trial_columns)
        table = [
            "test_mean_error_pct",
            "test_sd_error_pct",
            "test_best_found",
            "score",
            "solver_cost",
            "solver_seconds",
        ]
        save_view(client, experiment, "results", kind="approach", metrics=table, tags=["class"])
        sync = Sync(client, experiment)
        for entry in entries:
            sync.put(entry)
        sync.finish()


def _class_entry(study: StudyResult, result: ClassResult) -> Entry:
    tags = {"study": study.name, "class": result.name}
    training = defaultdict(list)
    for run in result.runs:
        if run.phase == "train":
            training[run.config].append(run)
    children = []  # MLflow lists the newest first, so the least important come first here
    baseline = result.random_trials[1:] if result.random_trials != result.trials else ()  # trial 0 is the same start
    for kind, trials in (("random trial", baseline), ("trial", result.trials)):
        done = (trial for trial in trials if trial.status != "running")
        children += [_trial_entry(trial, kind, training[config_id(trial.params)], tags) for trial in done]
    children += [_approach_entry(result, approach, tags) for approach in reversed(result.held_out)]

    steps = best_so_far(result.trials)
    attached = [study.folder / "report.html", *[result.config_file] * result.finished]
    files = {path.name: path.read_bytes() for path in attached if path.is_file()}
    return Entry(
        key=result.name,
        name=result.name,
        status="FINISHED" if result.finished else "SCHEDULED",
        metrics={
            "gain_pct": result.gain.mean,
            "gain_pct_low": result.gain.low,
            "gain_pct_high": result.gain.high,
            "tuning_runs": result.tuning_runs,
            "failed_runs": result.failed_runs,
        },
        series={
            "best_so_far": {step.trial.number: step.best for step in steps},
            "best_so_far_random": {step.trial.number: step.best for step in best_so_far(result.random_trials)},
            "runs_spent": {step.trial.number: step.runs for step in steps},
        },
        # Settings such as the number of trials may change when a study continues, and so are no parameters.
        tags=tags
        | {label.lower(): fact for label, fact in facts(study).items()}
        | {"kind": "class", "verdict": result.verdict or "none yet", "version": study.version}
        | {"scores": "relative" if result.relative else "differences", NOTE_TAG: _summary(result)},
        files=files | ({"table.csv": _table_csv(result)} if result.held_out else {}),
        children=children,
    )


def _trial_entry(trial: Trial, kind: str, runs: Sequence[Run], tags: dict[str, str]) -> Entry:
    extra = {"cause": trial.cause, "confirm_score": trial.confirm_score}
    return Entry(
        key=f"{kind} {trial.number}",
        name=f"{kind} {trial.number}",
        status="FAILED" if trial.status == "failed" else "FINISHED",
        params=flatten(trial.params),
        metrics=_metrics(runs)
        | {"score": None if trial.status == "failed" else trial.score, "solver_runs": trial.runs},
        tags=tags
        | {"kind": kind, "trial": str(trial.number), "outcome": trial.status}
        | {name: str(value) for name, value in extra.items() if value is not None},
    )


def _approach_entry(result: ClassResult, approach: str, tags: dict[str, str]) -> Entry:
    row, trial = result.held_out[approach], result.chosen.get(approach)
    columns = ("mean_error_pct", "sd_error_pct", "best_found", "mean_unserved", "mean_vehicles", "failed_runs")
    return Entry(
        key=approach,
        name=approach,
        status="FAILED" if row.mean_cost is None else "FINISHED",
        params=flatten(trial.params) if trial else {},
        metrics=_metrics(result.held_out_runs[approach]) | {f"test_{name}": getattr(row, name) for name in columns},
        tags=tags | {"kind": "approach", "approach": approach} | ({"from_trial": str(trial.number)} if trial else {}),
    )


def _metrics(runs: Sequence[Run]) -> dict[str, float | None]:
    """What every child run has. MLflow's comparison opens on the first metric by name, so all sort after `score`."""
    means = {"score": "score", "solver_cost": "cost", "solver_seconds": "seconds"}
    known = {name: [value for run in runs if (value := getattr(run, of)) is not None] for name, of in means.items()}
    return {name: fmean(values) if values else None for name, values in known.items()} | {"solver_runs": len(runs)}


def _summary(result: ClassResult) -> str:
    """The verdict and the table, in Markdown."""
    if not result.held_out:
        return markdown(result.conclusion)
    tests = counted(len(result.test), "test instance")
    header = [f"On {tests}", "Mean error", "Deviation", "Best found", "Mean cost", "Seconds"]
    rows = []
    for approach, row in result.held_out.items():
        errors = percent(row.mean_error_pct), percent(row.sd_error_pct)
        rows.append(
            [APPROACHES[approach], *errors, str(row.best_found), number(row.mean_cost), number(row.mean_seconds)]
        )
    return f"{markdown(result.conclusion)}\n\n{markdown_table(header, rows)}"


def _table_csv(result: ClassResult) -> bytes:
    rows = [{"approach": approach, **vars(row)} for approach, row in result.held_out.items()]
    lines = [list(rows[0]), *(row.values() for row in rows)]
    return "".join(",".join("" if cell is None else str(cell) for cell in line) + "\n" for line in lines).encode()
