"""One method's search on one class: propose, race, confirm, choose.

Nothing here depends on the order in which runs end, so the result is the same for any number of workers, and a study
is resumed by running its search again on the recorded outcomes.
"""

import asyncio
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

from gga.solvers.parameter import Params
from tuning.identity import seed_of
from tuning.records import Outcome, Phase, Trial
from tuning.search import race
from tuning.search.optimizers import OPTIMIZERS
from tuning.search.race import Entrant
from tuning.space import Space
from tuning.study.schema import Tuner
from tuning.verdict import Scale


class Pair(NamedTuple):
    instance: str
    seed: int


def pairs_of(seed: int, phase: Phase, instances: Sequence[str], seeds: int) -> list[Pair]:
    """Every instance once, then every instance again: a race that ends early has seen as many as it could."""
    mixed = sorted(instances, key=lambda instance: seed_of(seed, instance))
    return [Pair(instance, seed_of(seed, phase, instance, turn)) for turn in range(seeds) for instance in mixed]


class Course(Protocol):
    """A class, as a search sees it."""

    seed: int
    train: Sequence[str]

    async def run(self, params: Params, phase: Phase, pairs: Sequence[Pair]) -> list[Outcome]:
        """The outcomes, in the order of the pairs. Raises if the start fails."""

    def recall(self, method: str, number: int) -> Trial | None:
        """The trial as last noted."""

    def note(self, trial: Trial) -> None: ...


class Search:
    def __init__(self, course: Course, space: Space, tuner: Tuner, method: str) -> None:
        self._course = course
        self._tuner = tuner
        self._method = method
        self._optimizer = OPTIMIZERS[method](space, tuner)
        self._train = pairs_of(course.seed, "train", course.train, tuner.seeds)
        self._fresh = pairs_of(course.seed, "confirm", course.train, tuner.seeds)
        self._scale = Scale({}, relative=True)

    async def choose(self, start: Params) -> Entrant:
        """The best configuration on the training instances, which may be the start."""
        done = await self._explore(await self._begin(start))
        ranked = await asyncio.to_thread(self._optimizer.rank, done)
        finalists = ranked[: self._tuner.finalists]
        if len(finalists) < 2:
            return ranked[0]
        return await self._confirm(finalists) or done[0]

    async def _begin(self, params: Params) -> Entrant:
        start = self._enter(0, params)
        outcomes = await self._course.run(params, "train", self._train)
        found = zip(self._train, outcomes, strict=True)
        self._scale = Scale.of((pair.instance, run.value) for pair, run in found if run.value is not None)
        await self._extend(start, "train", self._train)
        self._note(start)
        return start

    async def _explore(self, start: Entrant) -> list[Entrant]:
        """Trial n begins when trial n - `batch` has ended, and knows the results of none after that."""
        field = race.Field(start)
        running: deque[tuple[Entrant, asyncio.Task[None]]] = deque()
        async with asyncio.TaskGroup() as tasks:
            for number in range(1, self._tuner.trials):
                while running and (len(running) >= self._tuner.batch or not self._affords(field, len(running) + 1)):
                    entrant, task = running.popleft()
                    await task
                    field.add(entrant)
                params = await self._propose(field, [entrant for entrant, _ in running])
                if params is None:
                    break
                entrant = self._enter(number, params)
                running.append((entrant, tasks.create_task(self._race(entrant, field.leader, field.confidence()))))
        return field.done + [entrant for entrant, _ in running]

    def _affords(self, field: race.Field, more: int) -> bool:
        """Whether `runs` has room for more trials and the confirmation, even if none is dropped."""
        needed = field.spent + (more + self._tuner.confirmed) * len(self._train)
        return self._tuner.runs is None or needed <= self._tuner.runs

    async def _propose(self, field: race.Field, running: list[Entrant]) -> Params | None:
        number = len(field.done) + len(running)
        if recorded := self._course.recall(self._method, number):
            return recorded.params  # quicker than fitting again, and sure to be the same on another processor
        if not self._affords(field, len(running) + 1):
            return None
        # The seed ignores the method, so the random baseline shares the initial trials, and their runs.
        seed = seed_of(self._course.seed, number)
        return await asyncio.to_thread(self._optimizer.propose, field.done, running, seed)

    async def _race(self, entrant: Entrant, leader: Entrant, confidence: float) -> None:
        for runs in race.looks(len(self._train), race=self._tuner.race):
            await self._extend(entrant, "train", self._train[:runs])
            if self._tuner.race and not entrant.failed and runs < len(self._train):
                entrant.dropped = race.behind(entrant.scores, leader.scores, confidence)
            if not entrant.complete:
                break
        self._note(entrant)

    async def _confirm(self, finalists: list[Entrant]) -> Entrant | None:
        """Race the finalists on fresh seeds. Of those that stay, the best over all its runs wins."""
        again = {finalist: Entrant(finalist.number, finalist.params) for finalist in finalists}
        staying = list(again.values())
        for runs in race.looks(len(self._fresh), race=self._tuner.race):
            await asyncio.gather(*(self._extend(entrant, "confirm", self._fresh[:runs]) for entrant in staying))
            staying = [entrant for entrant in staying if not entrant.failed]
            if self._tuner.race and staying and runs >= race.FIRST_LOOK:
                leader = min(staying, key=lambda entrant: entrant.mean)
                staying = [e for e in staying if not race.behind(e.scores, leader.scores, race.CONFIRM_CONFIDENCE)]
                if len(staying) == 1:
                    break
        for finalist, entrant in again.items():
            self._note(finalist, entrant)
        stayed = [finalist for finalist in finalists if again[finalist] in staying]
        return min(stayed, key=lambda finalist: (finalist.mean + again[finalist].mean, finalist.number), default=None)

    async def _extend(self, entrant: Entrant, phase: Phase, pairs: Sequence[Pair]) -> None:
        """Bring the entrant's runs up to these pairs."""
        new = pairs[entrant.runs :]
        entrant.runs = len(pairs)
        for pair, outcome in zip(new, await self._course.run(entrant.params, phase, new), strict=True):
            if outcome.value is None:
                entrant.cause = entrant.cause or outcome.cause
            else:
                entrant.scores.append(self._scale.score(pair.instance, outcome.value))

    def _enter(self, number: int, params: Params) -> Entrant:
        if self._course.recall(self._method, number) is None:
            self._course.note(Trial(method=self._method, number=number, params=params))
        return Entrant(number, params)

    def _note(self, entrant: Entrant, again: Entrant | None = None) -> None:
        """Record how a race ended. A confirmation from before `trials` was raised stays in the record."""
        trial = self._course.recall(self._method, entrant.number)
        assert trial is not None
        if entrant.runs > trial.runs:
            score = None if entrant.failed else entrant.mean if entrant.number else 0.0
            trial = replace(trial, status="dropped" if entrant.dropped else "complete", score=score, runs=entrant.runs)
        if again and again.runs > trial.confirm_runs:
            trial = replace(trial, confirm_score=None if again.failed else again.mean, confirm_runs=again.runs)
        if (last := again or entrant).failed:
            trial = replace(trial, status="failed", score=None, cause=last.cause)
        self._course.note(trial)
