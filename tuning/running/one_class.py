"""One class from beginning to end: its searches, then the held-out runs. Recorded runs are looked up, not solved."""

import asyncio
import tempfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from gga.solvers.parameter import Params
from tuning.errors import StudyError
from tuning.identity import ALNS, config_id, seed_of
from tuning.measures import equal_work
from tuning.record.store import Record, Store
from tuning.records import Outcome, Phase, RunKey, Trial
from tuning.running.run_queue import Runner
from tuning.search.trials import Pair, Search, pairs_of
from tuning.space import Space
from tuning.study.instances import InstanceClass
from tuning.study.loading import Study
from tuning.workers.job import Job
from tuning.workers.solver_target import SolverTarget

_MOST_MAPPED = 1000  # requests, and locations of a matrix: a larger sample would bloat the record


class ClassCourse:
    def __init__(self, study: Study, found: InstanceClass, record: Record | None, store: Store, runner: Runner) -> None:
        self.name = found.name
        self.seed = seed_of(study.seed, found.name)
        self.train: Sequence[str] = [source.name for source in found.train]
        self._study, self._class, self._store, self._runner = study, found, store, runner
        self._position = [other.name for other in study.classes].index(found.name)
        self._start = config_id(study.subject.start)
        self._sources = {source.name: (at, source) for at, source in enumerate(found.train + found.test, 1)}
        self._test = pairs_of(self.seed, "test", [source.name for source in found.test], study.test_seeds)
        self._under_way: dict[RunKey, asyncio.Future[Outcome]] = {}
        self._recorded = {key: run for key, run in record.runs.items() if key.class_name == self.name} if record else {}
        recorded = record.classes.get(self.name) if record else None
        self.trials = {(trial.method, trial.number): trial for trial in recorded.trials} if recorded else {}
        self.runs = Counter(key.phase for key in self._recorded)
        self.finished = False

    async def finish(self) -> None:
        """Held-out runs of the start and ALNS need no choice, so they fill the gaps that the searches leave."""
        async with asyncio.TaskGroup() as tasks:
            chosen = {method: tasks.create_task(self._choose_and_test(method)) for method in self._study.methods}
            tasks.create_task(self._test_references())
        features, sample = await asyncio.to_thread(self._describe)
        self._store.finish_class(self.name, {m: task.result() for m, task in chosen.items()}, features, sample)
        self.finished = True

    async def _choose_and_test(self, method: str) -> int:
        subject = self._study.subject
        space = Space(subject.space, subject.rules)
        best = await Search(self, space, self._study.tuner, method).choose(subject.start)
        await self.run(best.params, "test", self._test)
        return best.number

    async def _test_references(self) -> None:
        subject = self._study.subject
        starts = await self.run(subject.start, "test", self._test)
        if "alns" not in self._study.baselines or subject.alns is None:
            return
        runs = []
        for pair in self._test:
            job = replace(self._job({}, ALNS, pair), target=subject.alns)
            if subject.budget and subject.budget.iterations:  # a generation is no ALNS step, so work is made equal
                spent = (
                    run.work or 0 for p, run in zip(self._test, starts, strict=True) if p.instance == pair.instance
                )
                job = replace(job, budget=equal_work(*spent))
            runs.append(self._outcome(job, "test"))
        await asyncio.gather(*runs)

    async def run(self, params: Params, phase: Phase, pairs: Sequence[Pair]) -> list[Outcome]:
        config = config_id(params)
        return await asyncio.gather(*(self._outcome(self._job(params, config, pair), phase) for pair in pairs))

    def _job(self, params: Params, config: int, pair: Pair) -> Job:
        number, source = self._sources[pair.instance]
        return Job(
            target=self._study.subject.target,
            params=params,
            config=config,
            source=source,
            instance_number=number,
            seed=pair.seed,
            budget=self._study.subject.budget,
            timeout=self._study.timeout,
        )

    async def _outcome(self, job: Job, phase: Phase) -> Outcome:
        key = RunKey(self.name, job.config, phase, job.source.name, job.seed)
        if key not in self._recorded:
            if key not in self._under_way:  # both methods may ask for a run
                rank = (self._position, phase == "test")
                submitted = self._runner.submit(job, rank, partial(self._store.add_run, key))
                self._under_way[key] = asyncio.wrap_future(submitted)
            self._recorded[key] = await self._under_way[key]
            if self._under_way.pop(key, None):
                self.runs[phase] += 1
        outcome = self._recorded[key]
        if outcome.value is None and job.config == self._start:
            raise StudyError(
                f"the start configuration failed on {key.instance} of class {self.name!r}, seed {key.seed}: "
                f"{outcome.cause}\nEvery score is relative to the start. Mend this and run the study again, "
                "with another --out if you change the study or an instance."
            )
        return outcome

    def recall(self, method: str, number: int) -> Trial | None:
        return self.trials.get((method, number))

    def note(self, trial: Trial) -> None:
        if self.trials.get((trial.method, trial.number)) != trial:
            self.trials[trial.method, trial.number] = trial
            self._store.put_trial(self.name, trial)

    def _describe(self) -> tuple[dict[str, Any], str | None]:
        """The features by which the class is recognised later, and one instance for the report's map."""
        if not isinstance(self._study.subject.target, SolverTarget):
            return {}, None
        import gga
        from tuning.picker.likeness import summarise

        features = summarise(source.instance() for source in self._class.train)
        sample = (self._class.test + self._class.train)[0].instance()
        matrices = [matrix for matrix in (sample.distances, sample.durations) if matrix is not None]
        if max(map(len, [sample.requests, *matrices])) > _MOST_MAPPED:
            return features, None
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "sample.json")
            gga.write_instance(sample, path)
            return features, path.read_text(encoding="utf-8")
