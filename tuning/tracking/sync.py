"""Bringing an MLflow experiment in line with a list of the runs that it should hold."""

import hashlib
import re
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from math import isfinite
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from tuning.tracking.failures import UploadError
from tuning.tracking.store import ID_TAG, Store, await_answer

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import Metric, Run

NOTE_TAG = "mlflow.note.content"
_KEY_TAG = "ggatune.key"
_DIGEST_TAG = "ggatune.digest"
_BATCH = 100  # MLflow's limit for the parameters or tags of one call
_VALUE_LENGTH = 6000  # and for a parameter's value
_PAGE = 200  # runs in one answer; a server takes many seconds over its default of 1,000
_UPLOAD_TRIES = 3  # after this many failures in a row, the other files are left for the next time


@dataclass(frozen=True, kw_only=True)
class Entry:
    """An MLflow run as it should be. `key` tells it from its siblings for good.

    A metric that is None or not finite is left out. `status` is never RUNNING, which a killed study would leave.
    """

    key: str
    name: str
    status: str = "FINISHED"
    params: Mapping[str, object] = field(default_factory=dict)
    metrics: Mapping[str, float | None] = field(default_factory=dict)
    series: Mapping[str, Mapping[int, float]] = field(default_factory=dict)
    tags: Mapping[str, str] = field(default_factory=dict)
    files: Mapping[str, bytes] = field(default_factory=dict)
    children: Sequence["Entry"] = ()


def safe_key(name: str) -> str:
    """`name` if MLflow takes it as a key on every system, or else a likeness that no other name shares."""
    plain = re.sub(r"[^\w.\- ]|^\.+", "_", name)[:200]
    return name if name and plain == name else f"{plain}-{_digest(name)[:6]}"


def open_experiment(client: "MlflowClient", store: Store, identity: str, name: str) -> str:
    """The id of the experiment kept for `identity`, which is created or restored if need be.

    It is called `name`, or `name (2)` and so on if that is taken. A deleted experiment still holds its name.
    """
    from mlflow.entities import ViewType

    await_answer(client)
    identity = safe_key(identity)
    for experiment in client.search_experiments(ViewType.ALL, filter_string=f"tags.`{ID_TAG}` = '{identity}'"):
        if experiment.lifecycle_stage == "deleted":
            client.restore_experiment(experiment.experiment_id)
        return experiment.experiment_id
    name = name[:200]
    names = (name if number == 1 else f"{name} ({number})" for number in count(1))
    free = next(candidate for candidate in names if client.get_experiment_by_name(candidate) is None)
    tags = {ID_TAG: identity, "mlflow.experimentKind": "custom_model_development"}
    return client.create_experiment(free, store.artifacts(identity), tags)


class Sync:
    """Writes only what an experiment lacks. Cut short at any point, it is completed by the next one.

    A file that cannot be uploaded stops nothing. Call `finish` at the end, which reports it.
    """

    def __init__(self, client: "MlflowClient", experiment_id: str) -> None:
        self.client = client
        self.experiment_id = experiment_id
        self._upload_error: Exception | None = None
        self._failures_in_a_row = 0
        self.logged: dict[str, Run] = {}
        for run in self._runs():
            key = run.data.tags.get(_KEY_TAG)
            if key in self.logged:  # restoring an experiment also brings back the runs that newer ones replaced
                client.delete_run(run.info.run_id)
            elif key:
                self.logged[key] = run

    def put(self, entry: Entry, parent: tuple[str, str] | None = None) -> str:
        """Log `entry` and its children, below the parent's (key, run id). Returns the run's id."""
        key = _digest((parent[0], entry.key) if parent else entry.key)
        tags = {**entry.tags, _KEY_TAG: key} | ({"mlflow.parentRunId": parent[1]} if parent else {})
        files = {name: hashlib.sha256(content).digest() for name, content in entry.files.items()}
        digest = _digest((entry.name, entry.params, entry.metrics, entry.series, tags, files))
        run = self.logged.get(key)
        if not run or run.data.tags.get(_DIGEST_TAG) != digest or run.info.status != entry.status:
            run = self._write(entry, run, tags, digest)
        for child in entry.children:
            self.put(child, (key, run.info.run_id))
        return run.info.run_id

    def finish(self) -> None:
        """Raises UploadError if any run still lacks a file."""
        if self._upload_error:
            raise UploadError from self._upload_error

    def _runs(self) -> Iterator["Run"]:
        """The experiment's runs, newest first."""
        page = self.client.search_runs([self.experiment_id], max_results=_PAGE)
        yield from page
        while page.token:
            page = self.client.search_runs([self.experiment_id], max_results=_PAGE, page_token=page.token)
            yield from page

    def _write(self, entry: Entry, run: "Run | None", tags: dict[str, str], digest: str) -> "Run":
        from mlflow.entities import Param, RunTag

        params = {safe_key(name): _text(value) for name, value in entry.params.items()}
        history = self._history(run, entry) if run else {}
        if run and _contradicts(run, history, params, entry):
            self.client.delete_run(run.info.run_id)
            run, history = None, {}
        tags = {name: _text(value) for name, value in tags.items()}
        run = run or self.client.create_run(self.experiment_id, tags=tags, run_name=entry.name[:250])
        run_id = run.info.run_id
        try:
            labels = [RunTag(*tag) for tag in tags.items() - run.data.tags.items()]
            # The digest goes last, as it vouches for all the rest. Without it, the next mirror writes the run again.
            attached = self._attach(run, entry.files)
            labels.append(RunTag(_DIGEST_TAG, digest if attached else "incomplete"))
            values = [Param(name, value) for name, value in params.items() if name not in run.data.params]
            metrics = _new_metrics(run, history, entry)
            while len(metrics) > _BATCH or len(values) > _BATCH:
                self.client.log_batch(run_id, metrics[:_BATCH], values[:_BATCH], synchronous=True)
                metrics, values = metrics[_BATCH:], values[_BATCH:]
            self.client.log_batch(run_id, metrics, values, labels, synchronous=True)
        except BaseException:
            with suppress(Exception):  # the store may be gone, and the first error says why
                self.client.set_terminated(run_id, "KILLED")
            raise
        self.client.set_terminated(run_id, entry.status)
        return run

    def _history(self, run: "Run", entry: Entry) -> dict[str, dict[int, float]]:
        return {
            name: {point.step: point.value for point in self.client.get_metric_history(run.info.run_id, name)}
            for name in entry.series
            if name in run.data.metrics
        }

    def _attach(self, run: "Run", files: Mapping[str, bytes]) -> bool:
        """Upload the run's files, and return whether all arrived."""
        # The client's own call remembers where a run's files lay, and would write there after the store has moved.
        from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository

        arrived = 0
        for name, content in files.items():
            if self._failures_in_a_row >= _UPLOAD_TRIES:
                break
            try:
                with TemporaryDirectory() as scratch:
                    path = Path(scratch, name)
                    path.write_bytes(content)
                    get_artifact_repository(run.info.artifact_uri, self.client.tracking_uri).log_artifact(str(path))
            except Exception as error:  # each kind of artifact store has errors of its own
                self._upload_error = self._upload_error or error
                self._failures_in_a_row += 1
            else:
                self._failures_in_a_row = 0
                arrived += 1
        return arrived == len(files)


def _contradicts(run: "Run", history: Mapping[str, Mapping[int, float]], params: dict[str, str], entry: Entry) -> bool:
    """Whether the run must be replaced: MLflow can change neither a parameter nor a step of a series,
    and would go on ranking a failed run by the score that it once had."""
    if entry.status == "FAILED" and any(entry.metrics.get(name) is None for name in run.data.metrics):
        return True
    return not run.data.params.items() <= params.items() or any(
        not points.items() <= entry.series[name].items() for name, points in history.items()
    )


def _new_metrics(run: "Run", history: Mapping[str, Mapping[int, float]], entry: Entry) -> list["Metric"]:
    from mlflow.entities import Metric

    points = [
        (safe_key(name), value, 0)
        for name, value in entry.metrics.items()
        if value is not None and run.data.metrics.get(safe_key(name)) != value
    ]
    for name, series in entry.series.items():
        points += [(name, value, step) for step, value in series.items() if step not in history.get(name, {})]
    now = int(time.time() * 1000)
    return [Metric(name, float(value), now, int(step)) for name, value, step in points if isfinite(value)]


def _text(value: object) -> str:
    return (str(value).lower() if isinstance(value, bool) else str(value))[:_VALUE_LENGTH]


def _digest(value: Any) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:20]
