"""Solvers and configurations side by side, on the same instances and seeds."""

import logging
import math
import os
import signal
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd
from joblib import Parallel, cpu_count, delayed, parallel_config

import gga
from gga.errors import InputError, suggestion
from gga.formats.text import write_atomic
from gga.model.instance import Instance
from gga.model.plan import Objective
from gga.solvers.budget import Budget
from gga.solvers.config import Config
from gga.solvers.parameters import PARAMETERS
from gga.solvers.solve import warm_up
from tuning.comparison.best_known import BestKnown, read_best_known
from tuning.comparison.tables import by_contender, by_instance, with_gaps
from tuning.csv_text import csv_text
from tuning.picker.choice import choose_config

log = logging.getLogger(__name__)

CONTENDERS = ("gga", "alns")
LEAST_WORK = 1e-9
"""A budget must be above 0, yet an instance without requests takes no work."""

Row = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Comparison:
    """`table` has a row per contender, `instances` one per instance and contender, and `runs` one per run."""

    table: pd.DataFrame
    instances: pd.DataFrame
    runs: pd.DataFrame

    def write(self, folder: str | Path) -> None:
        """Write `table.csv`, `instances.csv` and `runs.csv`."""
        for name, frame in vars(self).items():
            write_atomic(Path(folder, f"{name}.csv"), csv_text(frame))


@dataclass(frozen=True)
class _Run:
    instance: Instance
    contender: str
    config: Config
    seed: int
    budget: Budget
    objective: Objective

    @property
    def key(self) -> tuple[str, str, int]:
        return self.instance.name, self.contender, self.seed


def compare(
    instances: Iterable[str | Path | Instance],
    contenders: Sequence[str] = CONTENDERS,
    *,
    fleet: str | Path | None = None,
    reference: str | Path | None = None,
    budget: Budget | None = None,
    objective: Objective = "cost",
    seeds: int = 1,
    jobs: int | None = None,
    out: str | Path | None = None,
    track: bool = True,
    tracking_uri: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Comparison:
    """Run each contender, `SOLVER` or `SOLVER:CONFIG`, on each instance with the seeds 1 to `seeds`.

    Gaps are to the best-known table `reference`, or without one to the best plan of any run. Where the first
    contender's budget is in iterations, the others get the work that it spent on that instance and seed. The result
    is written to the folder `out`, on Ctrl-C as far as it has come, and logged to MLflow if `track` is true.
    `progress(done, total)` is called after each run.
    """
    instances = [instances] if isinstance(instances, str | Path | Instance) else list(instances)
    contenders = [contenders] if isinstance(contenders, str) else contenders
    if out is not None and Path(out).is_file():
        raise InputError(f"{out}: is a file; name a folder for the results")
    if track:
        from tuning.tracking.store import find_store

        find_store(tracking_uri)  # refuses a mistyped one before any run
    if not instances or not contenders or seeds < 1:
        raise InputError("a comparison needs at least one instance, one contender and one seed")
    specs = _parse(contenders)
    problems = _read(instances, fleet)
    known = None if reference is None else _look_up(reference, problems, instances, objective)
    runs = []
    for problem in problems:
        for contender, (solver, name) in specs.items():
            config = choose_config(name, problem, solver=solver, budget=budget, objective=objective)
            budget_of_run = budget or config.budget
            runs += [_Run(problem, contender, config, seed, budget_of_run, objective) for seed in range(1, seeds + 1)]

    rows: dict[tuple[str, str, int], Row] = {}
    try:
        for row in _results(runs, jobs):
            rows[row["instance"], row["contender"], row["seed"]] = row
            if progress:
                progress(len(rows), len(runs))
    except KeyboardInterrupt:
        if out is not None and rows:
            _tabulate(runs, rows, known, objective).write(out)
            log.warning("interrupted; the %d finished runs of %d are in %s", len(rows), len(runs), out)
        raise
    _report_failures(list(rows.values()))
    comparison = _tabulate(runs, rows, known, objective)
    if out is not None:
        comparison.write(out)
    if track:
        from tuning.tracking import log_comparison

        settings = {"budget": budget or "own", "objective": objective, "seeds": seeds, "instances": len(problems)}
        log_comparison("compare", comparison.table, comparison.runs, settings, tracking_uri)
    return comparison


def _parse(contenders: Sequence[str]) -> dict[str, tuple[str, str]]:
    """Each contender's solver and configuration."""
    specs = {}
    for contender in contenders:
        solver, _, config = contender.partition(":")
        if solver not in PARAMETERS:
            mend = suggestion(solver, PARAMETERS)
            raise InputError(f"{contender!r} is not SOLVER or SOLVER:CONFIG, as there is no solver {solver!r}; {mend}")
        if contender in specs:
            raise InputError(f"{contender!r} is given twice; name each contender once")
        specs[contender] = solver, config or "default"
    return specs


def _read(sources: Sequence[str | Path | Instance], fleet: str | Path | None) -> list[Instance]:
    """The instances, under names that tell them apart."""
    problems = [source if isinstance(source, Instance) else gga.read_instance(source, fleet) for source in sources]
    uses = Counter(problem.name for problem in problems)
    names = [
        problem.name if uses[problem.name] == 1 or isinstance(source, Instance) else str(source)
        for source, problem in zip(sources, problems, strict=True)
    ]
    for name, times in Counter(names).items():
        if times > 1:
            raise InputError(f"the instance {name} is given {times} times; give each once, under a name of its own")
    return [replace(problem, name=name) for problem, name in zip(problems, names, strict=True)]


def _look_up(
    reference: str | Path, problems: list[Instance], sources: Sequence[str | Path | Instance], objective: Objective
) -> dict[str, BestKnown]:
    """The best-known values by instance. The table may use a file's name or the name inside it."""
    table = read_best_known(reference, objective)
    known = {}
    for problem, source in zip(problems, sources, strict=True):
        names = [problem.name] if isinstance(source, Instance) else [Path(source).stem, Path(source).name, problem.name]
        entries = [entry for name in names for entry in table.get(name.casefold(), []) if entry.fits(problem)]
        if entries:
            known[problem.name] = entries[0]
    if missing := [problem.name for problem in problems if problem.name not in known]:
        shown = ", ".join(missing[:10]) + (", …" if len(missing) > 10 else "")
        log.warning("%s has no row of the right name and size for %s, so no gap is given there", reference, shown)
    return known


def _results(runs: list[_Run], jobs: int | None) -> Iterator[Row]:
    """Each run's row as it ends. An iteration differs between solvers, so runs that must match one wait for it."""
    first = runs[0].contender
    paced = {run.instance.name for run in runs if run.contender == first and run.budget.iterations}
    waiting = [run for run in runs if run.contender != first and run.instance.name in paced]
    ready = [run for run in runs if run.contender == first or run.instance.name not in paced]
    if waiting:
        log.info("under iterations, the others get the work that %s spent on each instance and seed", first)
    elif len({(run.instance.name, run.budget) for run in runs}) > len({run.instance.name for run in runs}):
        log.warning("the contenders' own budgets differ; for a fair comparison give --work, --seconds or --iterations")

    warm_up(*(run.config for run in runs))
    spent = {}
    with _workers(min(jobs or cpu_count(), len(runs))) as parallel:
        for row in parallel(delayed(_solve)(run) for run in ready):
            if row["status"] == "ok":
                spent[row["instance"], row["seed"]] = Budget(work=max(row["work"], LEAST_WORK))
            yield row
        matched = []
        for run in waiting:
            if budget := spent.get((run.instance.name, run.seed)):
                matched.append(replace(run, budget=budget))
            else:
                yield _row(run, status="failed", cause=f"there is no work to match, as {first} failed")
        yield from parallel(delayed(_solve)(run) for run in matched)


def _workers(jobs: int) -> Parallel:
    with parallel_config("loky", inner_max_num_threads=1, initializer=_tie_to_parent, initargs=(os.getpid(),)):
        # Without max_nbytes=None, a large matrix would reach the kernel as a read-only memory map.
        return Parallel(jobs, return_as="generator_unordered", batch_size=1, max_nbytes=None)


def _tie_to_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it does: joblib's workers would outlive one that is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _solve(run: _Run) -> Row:
    if run.config.solver == "exact" and run.budget.work:  # it counts no work, and a unit is about a second
        run = replace(run, budget=Budget(seconds=run.budget.work))
    try:
        plan = gga.solve(run.instance, run.config, budget=run.budget, objective=run.objective, seed=run.seed)
    except InputError as error:  # one solver's refusal, of an instance too large for it say, spares the other runs
        return _row(run, status="failed", cause=str(error))
    totals = {"cost": plan.cost, "distance": plan.distance, "vehicles": plan.vehicles, "unserved": len(plan.unserved)}
    return _row(run, **totals, **{key: plan.search[key] for key in ("seconds", "work", "iterations")})


def _row(run: _Run, **outcome: object) -> Row:
    identity = dict(zip(("instance", "contender", "seed"), run.key, strict=True))
    numbers = dict.fromkeys(("cost", "distance", "vehicles", "unserved", "seconds", "work", "iterations"), math.nan)
    how = {"solver": run.config.solver, "config": run.config.name, "budget": str(run.budget)}
    return {**identity, **how, "status": "ok", **numbers, "cause": "", **outcome}


def _report_failures(rows: list[Row]) -> None:
    failed = [row for row in rows if row["status"] == "failed"]
    if not failed:
        return
    first = "{contender} on {instance}: {cause}".format_map(failed[0])
    if len(failed) == len(rows):
        raise InputError(f"every run failed; the first, {first}")
    log.warning("%d of %d runs failed; the first, %s", len(failed), len(rows), first)


def _tabulate(
    runs: list[_Run], rows: dict[tuple[str, str, int], Row], known: dict[str, BestKnown] | None, objective: Objective
) -> Comparison:
    """The tables, in the order of `runs` and so the same for any number of jobs."""
    frame = with_gaps(pd.DataFrame([rows[run.key] for run in runs if run.key in rows]), known, objective)
    return Comparison(by_contender(frame), by_instance(frame), frame)
