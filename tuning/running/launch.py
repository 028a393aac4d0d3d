"""Running a study: check it, hold its folder, drive it, and leave its files, its report and its MLflow mirror."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from joblib import cpu_count

from gga.errors import InputError
from tuning.errors import StudyError
from tuning.identity import file_stem
from tuning.record.lock import locked
from tuning.record.outputs import write_outputs
from tuning.record.results import StudyResult, read_results
from tuning.record.resume import continued, without_failures
from tuning.record.store import Record, Store
from tuning.running.all_classes import Session
from tuning.running.forecast import Progress
from tuning.study.loading import Study, load_study
from tuning.verdict import FEWEST_TEST_INSTANCES
from tuning.workers.function_target import FunctionTarget
from tuning.workers.pool import LocalPool, Pool
from tuning.workers.solver_target import SolverTarget
from tuning.workers.source import Source
from tuning.workers.worker import Worker

log = logging.getLogger(__name__)

_MIRROR_SECONDS = 60.0
_MIRROR_SHARE = 0.02  # of the driver's time, however large the record grows


def tune(
    study: str | Path,
    out: str | Path | None = None,
    *,
    jobs: int | None = None,
    cluster: str | None = None,
    tracking_uri: str | None = None,
    progress: Callable[[Progress], None] | None = None,
    retry_failed: bool = False,
) -> StudyResult:
    """Run a study, or continue the one in its folder, and write its files, its report and its MLflow runs.

    Args:
        study: A study file, or the name of a shipped study.
        out: The study's folder, by default `studies/<name>`.
        jobs: How many runs go at once, by default one per core. The result does not depend on it.
        cluster: The address of a Dask scheduler, to run there.
        tracking_uri: MLflow's store, by default `MLFLOW_TRACKING_URI` or else `mlruns/`.
        progress: Called a few times a second with the runs done and the runs likely to come.
        retry_failed: Try again the recorded runs that failed or timed out, and judge their classes anew.

    Returns:
        The finished study, as `read_results` gives it.

    Raises:
        InputError: The study is faulty, or is not the one in its folder. No run has been spent.
        StudyError: The study could not finish. The same call continues it.
    """
    from tuning.report import write_report
    from tuning.tracking import mirror
    from tuning.tracking.store import find_store

    find_store(tracking_uri)  # refuses a mistyped one before any run
    loaded, folder = open_study(study, out, jobs=jobs, local=cluster is None)
    with closing(pool_for(jobs, cluster)) as pool, locked(folder):
        record = continued(loaded, folder)
        if record and retry_failed:
            record = without_failures(record, folder)
        if cluster is None and isinstance(loaded.subject.target, SolverTarget):
            loaded.subject.target.prepare()  # compiled once here, so that the workers only load it
        mirroring = _Mirroring(lambda: mirror(folder, tracking_uri))

        def watch(now: Progress) -> None:
            mirroring.now_and_then()
            if progress:
                progress(now)

        try:
            drive(loaded, folder, record, pool, watch)
        except (StudyError, KeyboardInterrupt):
            write_outputs(read_results(folder))
            if mirroring.wait():  # or else there is nothing in MLflow to bring up to date
                mirror(folder, tracking_uri)
            raise
        results = read_results(folder)
        write_outputs(results)
        mirroring.wait()
        write_report(folder)
        mirror(folder, tracking_uri)
    return results


def open_study(study: str | Path, out: str | Path | None, *, jobs: int | None, local: bool) -> tuple[Study, Path]:
    """The checked study, and its folder. A function that is to run on this machine is imported once, in a worker."""
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs must be 1 or more, not {jobs}")
    loaded = load_study(study)
    if local and isinstance(loaded.subject.target, FunctionTarget):
        with closing(Worker()) as worker:
            if cause := worker.check(loaded.subject.target):
                name = loaded.subject.target.name
                raise InputError(f"{loaded.path}: target.function {name!r} cannot be loaded from beside it: {cause}")
    if loaded.tuner.method == "bayes" and 1 < loaded.tuner.trials <= loaded.tuner.initial:
        log.warning("no trial will be guided by the model, as `trials` is not above `initial`; all are drawn at random")
    for found in loaded.classes:
        if len(found.test) < FEWEST_TEST_INSTANCES:
            log.warning(
                "class %r has too few test instances for an interval (%d of %d), so its verdict will be the start",
                *(found.name, len(found.test), FEWEST_TEST_INSTANCES),
            )
    return loaded, Path("studies", file_stem(loaded.name)) if out is None else Path(out)


def pool_for(jobs: int | None, cluster: str | None) -> Pool:
    if cluster is None:
        return LocalPool(jobs or cpu_count())
    from tuning.workers.cluster import DaskPool

    return DaskPool(cluster, jobs)


def drive(study: Study, folder: Path, record: Record | None, pool: Pool, watch: Callable[[Progress], None]) -> None:
    """Bring the folder's record to its end. The caller holds the folder's lock."""
    with closing(Store(folder)) as store:
        definition = study.definition()
        grown = record is not None and any(record.definition[k] != definition[k] for k in ("tuner", "baselines"))
        classes = {found.name: found.fingerprints() for found in study.classes}
        store.define(definition, classes, afresh=record is None, reopen=grown)
        with Session(_with_files(study, folder / "instances"), record, store, pool) as session:
            while not session.done(within=0.25):
                session.runner.widen()
                store.catch_up()
                watch(session.progress())


def _with_files(study: Study, folder: Path) -> Study:
    """A function or a command takes paths, so generated instances are written out for it."""
    if isinstance(study.subject.target, SolverTarget):
        return study

    def written(source: Source) -> Source:
        if source.recipe is None:
            return source
        import gga

        path = folder.absolute() / f"{source.name}-{source.recipe[2] or 'usual'}.json"
        gga.write_instance(source.instance(), path)
        return replace(source, path=path)

    classes = (replace(c, train=tuple(map(written, c.train)), test=tuple(map(written, c.test))) for c in study.classes)
    return replace(study, classes=tuple(classes))


class _Mirroring:
    """Updates the mirror in the background, so that a slow or absent server holds nothing up."""

    def __init__(self, mirror: Callable[[], object]) -> None:
        self._mirror = mirror
        self._due = time.monotonic() + _MIRROR_SECONDS
        self._thread: threading.Thread | None = None

    def now_and_then(self) -> None:
        if time.monotonic() >= self._due:
            self._due = float("inf")
            self._thread = threading.Thread(target=self._update, daemon=True)
            self._thread.start()

    def _update(self) -> None:
        began = time.monotonic()
        self._mirror()
        self._due = began + max(_MIRROR_SECONDS, (time.monotonic() - began) / _MIRROR_SHARE)

    def wait(self) -> bool:
        """Let an update end. Returns whether there ever was one."""
        if self._thread:
            self._thread.join()
        return self._thread is not None
